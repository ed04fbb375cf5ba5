using System.Text;

namespace Mlmc.Commands;

/// <summary>
/// The process's standard error, which drops what it can't write. Once a terminal has closed every write fails, and on the
/// progress bar's own thread that would end the process before it has saved.
/// </summary>
internal sealed class StandardError(TextWriter inner) : TextWriter
{
    public override Encoding Encoding => inner.Encoding;

    /// <summary>It becomes <see cref="Console.Error"/>, since the bar knows a terminal by that.</summary>
    public static TextWriter Over(TextWriter errors)
    {
        Console.SetError(new StandardError(errors));
        return Console.Error;
    }

    public override void Write(char value) => Write(value.ToString());

    public override void Write(char[] buffer, int index, int count) => Write(new string(buffer, index, count));

    public override void WriteLine(string? value) => Write(value + NewLine);

    public override void Write(string? value)
    {
        try
        {
            inner.Write(value);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            // Nobody is left to read it.
        }
    }
}
