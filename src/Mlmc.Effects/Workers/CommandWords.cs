using System.Text;

namespace Mlmc.Workers;

/// <summary>Splits a command into words as a POSIX shell does, but expands nothing.</summary>
internal static class CommandWords
{
    /// <summary>On Windows only double quotes are special, because paths there hold backslashes and apostrophes.</summary>
    public static ImmutableArray<string> Split(string command, bool windows)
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
        return quote is not null ? throw Refusal($"opens a quote ({quote}) and never closes it")
            : words is [] or ["", ..] ? throw Refusal("names no program: give a command such as \"python3 worker.py\"")
            : command.Contains('\0') ? throw Refusal("holds a null character")
            : words.ToImmutable();

        void EndWord()
        {
            if (word is not null)
                words.Add(word.ToString());
            word = null;
        }

        InvalidInputException Refusal(string complaint) => new(new Fault("worker", command, complaint));
    }

    private static bool IsEscapable(char letter, char? quote) =>
        quote is null || (quote is '"' && letter is '"' or '\\' or '$' or '`' or '\n');
}
