using System.Text;
using Mlmc.Reports;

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
    public static Terminal OfProcess(CancellationToken cancellation) => new(
        new StreamWriter(Console.OpenStandardOutput(), new UTF8Encoding(false)),
        StandardError.Open(),
        StandardInput.Open,
        !Console.IsErrorRedirected,
        cancellation);

    /// <summary>One line on standard error.</summary>
    public void Tell(string message)
    {
        try
        {
            Error.WriteLine(Quoted.ForTerminal(message));
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            // A log that is full or closed must change neither the run nor its exit code.
        }
    }
}
