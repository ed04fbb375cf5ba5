using Mlmc.Reports;
using Mlmc.Workers;

namespace Mlmc;

/// <summary>Makes a user's text fit to show, as the library's own reports and messages do.</summary>
public static class SafeText
{
    /// <summary>A line with its control and format characters escaped, so that it can't drive a terminal.</summary>
    public static string OfLine(string line) => Quoted.ForTerminal(line ?? throw new ArgumentNullException(nameof(line)));

    /// <summary>A worker's program, with dots in place of its arguments, which may hold a password.</summary>
    public static string OfCommand(string command) =>
        CommandWords.Shown(command ?? throw new ArgumentNullException(nameof(command)));

    /// <summary>One word, with dots for what follows a space or an equals sign in it, unless it is a path that exists.</summary>
    public static string OfWord(string word) => CommandWords.ShownProgram(word ?? throw new ArgumentNullException(nameof(word)));
}
