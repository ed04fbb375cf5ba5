using System.CommandLine;

namespace Mlmc.Commands;

/// <summary>Tells flags from values among the words of a command line.</summary>
internal static class FlagSyntax
{
    /// <summary>A flag without the value that = or : may join to it.</summary>
    public static string NameOf(string word) => word.Split('=', ':')[0];

    /// <summary>
    /// The message for a flag that lacks its value, or null. The parser would take the next flag as that value.
    /// </summary>
    public static string? MissingValue(Command command, string[] words)
    {
        // The words after -- are not ours.
        var pairs = words.Zip(words.Skip(1), (word, next) => (Word: word, Next: next)).TakeWhile(pair => pair.Word != "--");
        var mistakes =
            from pair in pairs
            from flag in command.Options
            where flag.Arity.MinimumNumberOfValues > 0 && flag.Name == pair.Word.TrimEnd('=', ':')
            let next = NameOf(pair.Next)
            where IsFlag(next)
            select $"{flag.Name} needs a value, and '{next}' is a flag. If that is the value, write {flag.Name}={next}.";
        return mistakes.FirstOrDefault();
    }

    /// <summary>Any long flag, even a mistyped one, the short ones for help, and the end of the flags.</summary>
    private static bool IsFlag(string word) => word is "--" or "-h" or "-?"
        || (word is ['-', '-', var first, .. var rest] && char.IsAsciiLetter(first)
            && rest.All(letter => char.IsLetterOrDigit(letter) || letter is '-' or '_'));
}
