using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Mlmc.Workers;

/// <summary>Writes commands for cmd.exe, the shell of Windows, which also runs every .bat and .cmd file.</summary>
internal static partial class CommandPrompt
{
    public static bool IsBatchFile(string path) => Path.GetExtension(path).ToUpperInvariant() is ".BAT" or ".CMD";

    /// <summary>A line that cmd.exe passes on unchanged, and that a program splits back into these words.</summary>
    public static string Line(params IEnumerable<string> words) => string.Join(' ', words.Select(Word));

    /// <summary>
    /// Runs a batch file with no AutoRun command, no echo, and no meaning for "!". The line goes in a variable, because
    /// cmd.exe expands only once, and so leaves any % in it alone.
    /// </summary>
    public static ProcessStartInfo Running(string batchFile, IReadOnlyList<string> words)
    {
        if (words.Any(word => word.ContainsAny('\r', '\n')))
            throw Mismatch.Of("arguments that a batch file can take", "one holds a line break");
        var quoted = words.Prepend(batchFile).Select(word => PlainWord().IsMatch(word) ? word : InQuotes(word));
        return new(Path.Combine(Environment.SystemDirectory, "cmd.exe"), "/d /q /v:off /s /c \"%MLMC_WORKER%\"")
        {
            Environment = { ["MLMC_WORKER"] = string.Join(' ', quoted) },
        };
    }

    /// <summary>Whether a line starts with a prompt such as C:\work>, as a batch file's echo of a command does.</summary>
    public static bool IsEcho(string line) => Prompt().IsMatch(line);

    /// <summary>
    /// %NAME% is expanded even within quotes, so a quote follows each % and spoils the name. A final %, as in 99.5%, is safe.
    /// </summary>
    private static string Word(string word) =>
        PlainWord().IsMatch(word) ? word : string.Join('%', InnerPercent().Split(word).Select(InQuotes));

    /// <summary>A quote is doubled, since \" would end the quotes for cmd.exe. Backslashes escape only before a quote.</summary>
    private static string InQuotes(string text) => $"\"{BeforeQuote().Replace(text, "$0$0").Replace("\"", "\"\"")}\"";

    [GeneratedRegex(@"^[A-Za-z0-9_./:+\\-]+%?\z")]
    private static partial Regex PlainWord();

    [GeneratedRegex(@"%(?!\z)")]
    private static partial Regex InnerPercent();

    [GeneratedRegex(@"\\+(?=""|\z)")]
    private static partial Regex BeforeQuote();

    [GeneratedRegex(@"^\s*[A-Za-z]:\\[^>]*>")]
    private static partial Regex Prompt();
}
