namespace Mlmc.Commands;

/// <summary>The command line can't be used as it was typed. Each mistake gets a line of its own.</summary>
internal sealed class UsageException(params string[] mistakes) : Exception(string.Join(' ', mistakes))
{
    public string[] Mistakes => mistakes;
}
