using System.Text;

namespace Mlmc.Workers;

/// <summary>Describes a worker's failure as what was expected and what came.</summary>
internal static class Mismatch
{
    private const int ShortBytes = 120, LongestPrompt = 1024;

    public static RunFailedException Of(string expected, string came, string? advice = null) =>
        new($"Expected {expected}, but {came}.{(advice is null ? "" : " " + advice)}");

    public static RunFailedException Of(string expected, ReadOnlySpan<byte> came, string? advice = null) =>
        Of(expected, $"got {Quote(came)}", advice);

    public static RunFailedException NotJson(string expected, ReadOnlySpan<byte> line) => Of(
        $"{expected} as a JSON object on one line",
        line,
        CommandPrompt.IsEcho(Encoding.UTF8.GetString(line[..Math.Min(line.Length, LongestPrompt)]))
            ? "A batch file is echoing its commands: start it with the line '@echo off'."
            : "Anything else belongs on standard error.");

    /// <summary>The start of what a worker printed, made safe for a terminal.</summary>
    public static string Quote(ReadOnlySpan<byte> text, int mostBytes = ShortBytes)
    {
        var start = Encoding.UTF8.GetString(text[..Math.Min(text.Length, mostBytes)]);
        return $"'{Printable(start)}{(text.Length > mostBytes ? "..." : "")}'";
    }

    public static string Printable(string text) => string.Concat(text.Select(letter => char.IsControl(letter) ? ' ' : letter));
}
