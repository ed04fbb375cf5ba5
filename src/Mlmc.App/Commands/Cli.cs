using System.CommandLine;
using System.CommandLine.Parsing;

namespace Mlmc.Commands;

/// <summary>A subcommand.</summary>
/// <param name="Name">The word that calls it.</param>
/// <param name="Summary">Its line in the help.</param>
/// <param name="Symbols">Its arguments and flags.</param>
/// <param name="Run">Does its work. It fails by throwing.</param>
internal sealed record Verb(string Name, string Summary, Symbol[] Symbols, Action<Arguments, Terminal> Run)
{
    /// <summary>Its own subcommands. <see cref="Run"/> is then called only where none is given.</summary>
    public Verb[] Parts { get; init; } = [];
}

/// <summary>Parses a command line, runs it, and turns its outcome into an exit code.</summary>
internal static class Cli
{
    public const int Done = 0, Failed = 1, BadInput = 2, Interrupted = 130;

    private const string Interruption = "interrupted.";

    public static int Run(string[] words, Terminal terminal)
    {
        try
        {
            var code = Dispatch(words, terminal);
            terminal.Out.Flush();
            return code;
        }
        catch (Exception error) when (Outcome(error) is var (code, messages))
        {
            Array.ForEach(messages, message => terminal.Tell($"mlmc: {message}"));
            return code;
        }
    }

    /// <summary>
    /// Reports the interruption of a command that didn't stop in time, and shows the cursor that its bar may have hidden.
    /// </summary>
    public static void Abandon(Terminal terminal)
    {
        if (terminal.Animates) ProgressDisplay.ShowCursor(terminal);
        terminal.Tell($"mlmc: {Interruption}");
    }

    private static int Dispatch(string[] words, Terminal terminal)
    {
        Verb[] verbs =
        [
            RunCommand.Verb, CompareCommand.Verb, PlanCommand.Verb, PilotCommand.Verb, StudyCommand.Verb, EstimateCommand.Verb,
            CheckCommand.Verb, PrepareCommand.Verb, ShardCommand.Verb, MergeCommand.Verb, SubmitCommand.Verb, UndoCommand.Verb,
            BatchCommand.Verb, ModelsCommand.Verb,
        ];
        var root = new RootCommand(
            "Nested Monte Carlo: value at risk, expected shortfall and probabilities, each with a 95% interval.\n" +
            "To try it: mlmc run life");
        foreach (var verb in verbs) root.Add(CommandOf(verb, words, terminal));

        // A word that starts with @ is a name like any other.
        var parsed = root.Parse(words.Length == 0 ? ["--help"] : words, new() { ResponseFileTokenReplacer = null });
        if (FlagSyntax.MissingValue(parsed.CommandResult.Command, words) is { } mistake) throw new UsageException(mistake);
        return parsed.Errors.Count > 0
            ? throw new UsageException(Mistake(parsed))
            : parsed.Invoke(new()
            {
                Output = terminal.Out,
                Error = terminal.Error,
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = null,
            });
    }

    private static Command CommandOf(Verb verb, string[] words, Terminal terminal)
    {
        var command = new Command(verb.Name, verb.Summary);
        foreach (var argument in verb.Symbols.OfType<Argument>()) command.Add(argument);
        foreach (var option in verb.Symbols.OfType<Option>()) command.Add(option);
        foreach (var part in verb.Parts) command.Add(CommandOf(part, words, terminal));
        command.SetAction(parsed =>
        {
            var arguments = new Arguments(parsed, words);
            try
            {
                verb.Run(arguments, terminal);
            }
            catch (InvalidInputException invalid) when (!invalid.Faults.IsEmpty)
            {
                throw arguments.Refusal(invalid.Faults);
            }
        });
        return command;
    }

    private static string Mistake(ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;
        var stray = parsed.UnmatchedTokens is [var word, ..] ? word : null;
        if (command.Subcommands.Count > 0)
        {
            var allowed = string.Join(", ", command.Subcommands.Select(known => known.Name));
            var shown = SafeText.OfWord(FlagSyntax.NameOf(stray ?? ""));
            return $"'{shown}' is not a command: it must be one of {allowed}.";
        }

        var name = string.Join(' ', parsed.Tokens.Where(token => token.Type == TokenType.Command).Select(token => token.Value));
        var complaint = stray is null
            ? parsed.Errors[0].Message
            : $"Unrecognized command or argument '{Arguments.Shown(parsed, stray)}'.";
        return Arguments.UnknownFlag(parsed) ?? $"{complaint} See 'mlmc {name} --help'.";
    }

    /// <summary>The exit code and messages for an error. It is null for a bug, whose stack trace is worth showing.</summary>
    private static (int Code, string[] Messages)? Outcome(Exception error) => error switch
    {
        OperationCanceledException => (Interrupted, [Interruption]),
        UsageException usage => (BadInput, usage.Mistakes),
        InvalidInputException => (BadInput, [error.Message]),
        RunFailedException or IOException or UnauthorizedAccessException => (Failed, [error.Message]),
        OutOfMemoryException => (Failed, ["the run needs more memory than it can get."]),
        _ => null,
    };
}
