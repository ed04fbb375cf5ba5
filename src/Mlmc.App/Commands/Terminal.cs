using System.Text;

namespace Mlmc.Commands;

/// <summary>A command's surroundings.</summary>
/// <param name="Out">For results.</param>
/// <param name="Error">For progress, logs and errors.</param>
/// <param name="OpenInput">Opens standard input.</param>
/// <param name="Animates">Whether a person watches standard error.</param>
/// <param name="Cancellation">Set by Ctrl-C.</param>
internal sealed record Terminal(
    TextWriter Out, TextWriter Error, Func<Stream> OpenInput, bool Animates, CancellationToken Cancellation)
{
    /// <summary>A file or a pipe gets UTF-8. A Windows console gets UTF-16, which it shows whatever its code page.</summary>
    public static Terminal OfProcess(CancellationToken cancellation)
    {
        var isWindows = OperatingSystem.IsWindows();
        if (isWindows) Console.OutputEncoding = Encoding.Unicode;
        var utf8 = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
        var output =
            isWindows && !Console.IsOutputRedirected ? Console.Out : new StreamWriter(Console.OpenStandardOutput(), utf8);
        var errors = isWindows && Console.IsErrorRedirected
            ? new StreamWriter(Console.OpenStandardError(), utf8) { AutoFlush = true }
            : Console.Error;
        return new(output, StandardError.Over(errors), StandardInput.Open, !Console.IsErrorRedirected, cancellation);
    }

    /// <summary>One line on standard error.</summary>
    public void Tell(string message)
    {
        try
        {
            Error.WriteLine(SafeText.OfLine(message));
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            // A log that is full or closed must change neither the run nor its exit code.
        }
    }
}
