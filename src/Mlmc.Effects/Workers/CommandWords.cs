using System.Text;
using System.Text.RegularExpressions;

namespace Mlmc.Workers;

/// <summary>Splits a command into words as a POSIX shell does, but expands nothing.</summary>
internal static partial class CommandWords
{
    public const string Hidden = "...";

    /// <summary>On Windows only double quotes are special, because paths there hold backslashes and apostrophes.</summary>
    public static ImmutableArray<string> Split(string command, bool windows)
    {
        InvalidInputException Refusal(string complaint) => new(new Fault("worker", Shown(command), complaint));
        var (words, openQuote) = Scan(command, windows);
        return openQuote is not null ? throw Refusal($"opens a quote ({openQuote}) and never closes it")
            : words is [] or ["", ..] ? throw Refusal("names no program: give a command such as \"python3 worker.py\"")
            : command.Contains('\0') ? throw Refusal("holds a null character")
            : words;
    }

    /// <summary>What messages and reports show of a command: its program, and dots for the rest, which may be secret.</summary>
    public static string Shown(string command)
    {
        var words = Scan(command, OperatingSystem.IsWindows()).Words;

        // The program follows env's variables. After a flag of env, any word may be that flag's value.
        var started = words.SkipWhile(word => Path.GetFileName(word) == "env" || Variable().IsMatch(word)).FirstOrDefault();
        var program = started is null or ['-', ..] ? words.FirstOrDefault("") : started;
        var shown = ShownProgram(program);
        return words.Length > 1 && shown == program ? $"{shown} {Hidden}" : shown;
    }

    /// <summary>
    /// Misplaced quotes, or a shell's NAME=VALUE, can put arguments in the program's own word. Only the disk can tell those from
    /// a path with a space.
    /// </summary>
    public static string ShownProgram(string word)
    {
        // Every run shows its model's name this way, and a regular expression is slow to load.
        var end = word.IndexOf('=', StringComparison.Ordinal);
        for (var at = (end < 0 ? word.Length : end) - 1; at > 0; at--)
            end = char.IsWhiteSpace(word[at]) && !char.IsWhiteSpace(word[at - 1]) ? at : end;
        return end < 0 || Path.Exists(word) || File.Exists($"{word}.exe") ? word : word[..(end + 1)] + Hidden;
    }

    [GeneratedRegex(@"^\w+=")]
    private static partial Regex Variable();

    private static (ImmutableArray<string> Words, char? OpenQuote) Scan(string command, bool windows)
    {
        var words = ImmutableArray.CreateBuilder<string>();
        StringBuilder? word = null;
        char? quote = null;
        for (var at = 0; at < command.Length; at++)
        {
            switch (command[at])
            {
                case '\\' when !windows && at + 1 < command.Length && IsEscapable(command[at + 1], quote):
                    if (command[++at] != '\n')
                        (word ??= new()).Append(command[at]);
                    break;
                case var letter when letter == quote:
                    quote = null;
                    break;
                case '"' when quote is null:
                case '\'' when quote is null && !windows:
                    quote = command[at];
                    word ??= new();
                    break;
                case ' ' or '\t' or '\r' or '\n' when quote is null:
                    EndWord();
                    break;
                case var letter:
                    (word ??= new()).Append(letter);
                    break;
            }
        }

        EndWord();
        return (words.ToImmutable(), quote);

        void EndWord()
        {
            if (word is not null)
                words.Add(word.ToString());
            word = null;
        }
    }

    private static bool IsEscapable(char letter, char? quote) =>
        quote is null || (quote is '"' && letter is '"' or '\\' or '$' or '`' or '\n');
}
