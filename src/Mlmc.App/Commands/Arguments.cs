using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;
using System.Text.Json;

namespace Mlmc.Commands;

/// <summary>Reads typed values from a command line, the same in every locale, and gathers all that is wrong with them.</summary>
internal sealed class Arguments(ParseResult parsed, string[] words)
{
    private readonly List<Fault> faults = [];

    /// <summary>The command line as it was typed, after the program's name.</summary>
    public IReadOnlyList<string> Words => words;

    /// <summary>The parser takes an unknown flag for a model or a file, so it is looked for here.</summary>
    public static string? UnknownFlag(ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;
        var plain = parsed.Tokens.SkipWhile(token => token.Type != TokenType.DoubleDash).Select(token => token.Value);
        var loose = command.Arguments.SelectMany(argument => parsed.GetResult(argument)?.Tokens ?? [])
            .Select(token => token.Value);
        var known = string.Join(", ", command.Options.Select(option => option.Name));
        return loose.Concat(parsed.UnmatchedTokens).Except(plain).FirstOrDefault(word => word is ['-', _, ..]) is { } flag
            ? $"'{Shown(parsed, FlagSyntax.NameOf(flag))}' is not a flag of '{command.Name}': it takes {known}."
            : null;
    }

    /// <summary>
    /// What a message shows of a word that has no place. It may be a worker's command that lacks its flag, or an argument that
    /// was left out of that command's quotes.
    /// </summary>
    public static string Shown(ParseResult parsed, string word) =>
        word is ['-', '-', ..] || !parsed.Tokens.Any(token => WorkerFlags.TakesCommand(token.Value))
            ? SafeText.OfWord(word)
            : word is ['-', var letter, ..] ? $"-{letter}..." : "...";

    public static double? Parse(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) ? value : null;

    /// <summary>The exponent is moved, so that 99.5% is exactly 0.995.</summary>
    public static double? ParsePercentage(string text) =>
        text is [.. var digits, '%'] ? Parse($"{digits.TrimEnd()}e-2") ?? (Parse(digits) / 100) : null;

    public bool Has(Option flag) => parsed.GetResult(flag) is { Implicit: false };

    public bool IsOn(Option<bool> flag) => parsed.GetValue(flag);

    public string[] Texts(Argument argument) => UnknownFlag(parsed) is { } mistake
        ? throw new UsageException(mistake)
        : [.. parsed.GetResult(argument)?.Tokens.Select(token => token.Value) ?? []];

    public string[] Texts(Option flag) => [.. parsed.GetResult(flag)?.Tokens.Select(token => token.Value) ?? []];

    public string? Text(Option flag) => Texts(flag).LastOrDefault();

    /// <summary>The values of several flags, in the order in which they were typed.</summary>
    public IEnumerable<(Option Flag, string Text)> InOrder(IEnumerable<Option> flags) =>
        from token in parsed.Tokens
        from flag in flags
        where parsed.GetResult(flag)?.Tokens.Any(own => ReferenceEquals(own, token)) == true
        select (flag, token.Value);

    public double? Number(Option flag) => Text(flag) is { } text ? Number(flag, text) : null;

    public double? Number(Option flag, string text, bool percent = false) =>
        (percent ? ParsePercentage(text) : null) ?? Parse(text)
        ?? Refuse<double>(
            flag, text, percent ? "a level between 0 and 1, such as 0.995 or 99.5%" : "a number, such as 0.5 or 1e6");

    /// <summary>A list of names, each with its number.</summary>
    public (string Name, double Value)[] Assignments(Option flag, string text, string example)
    {
        var parts = Array.ConvertAll(text.Split(','), part => part.Split('=', 2, StringSplitOptions.TrimEntries));

        // Text with spaces may be a worker's command.
        var shown = text.Contains(' ') ? SafeText.OfWord(text) : text;
        if (!parts.All(part => part is [not "", var number] && Parse(number) is not null))
            Complain(flag, shown, $"is not allowed: it must be NAME=VALUE with a number, such as {example}");
        else if (parts.DistinctBy(part => part[0]).Count() < parts.Length)
            Complain(flag, text, "has a name twice");
        else
            return Array.ConvertAll(parts, part => (part[0], Parse(part[1])!.Value));
        return [];
    }

    public long? Whole(Option flag) => Text(flag) is { } text ? Whole(flag, text) : null;

    public long? Whole(Option flag, string text) =>
        long.TryParse(text, NumberStyles.Integer | NumberStyles.AllowExponent, CultureInfo.InvariantCulture, out var value)
            ? value
            : Refuse<long>(flag, text, "a whole number, below 2^63 in size");

    /// <summary>A whole number whose range the library checks.</summary>
    public int? Count(Option flag) => Whole(flag) switch
    {
        < int.MinValue or > int.MaxValue => Refuse<int>(flag, Text(flag)!, "a much smaller whole number"),
        var count => (int?)count,
    };

    public T? Choice<T>(Option flag, params T[] except)
        where T : struct, Enum
    {
        if (Text(flag) is not { } text) return null;
        T[] choices = [.. Enum.GetValues<T>().Except(except)];
        var names = Array.ConvertAll(choices, choice => JsonNamingPolicy.KebabCaseLower.ConvertName(choice.ToString()));
        return Array.IndexOf(names, text) is >= 0 and var at
            ? choices[at]
            : Refuse<T>(flag, text, $"one of {string.Join(", ", names)}");
    }

    public void Complain(Option flag, string text, string complaint) => faults.Add(new(flag.Name[2..], text, complaint));

    /// <summary>Throws if anything was wrong. Values that were read are only good after this.</summary>
    public void Demand(params IEnumerable<Fault> more)
    {
        if (faults.Concat(more).Distinct().ToArray() is [_, ..] all) throw Refusal(all);
    }

    /// <summary>Words faults as flags. A model and a file are given without one.</summary>
    public UsageException Refusal(IEnumerable<Fault> found) =>
        new([.. found.Select(fault => (fault.Setting is "model" or "file" ? "" : "--") + AsTyped(fault))]);

    /// <summary>The library quotes a number its own way. A user should see it as it was typed.</summary>
    private Fault AsTyped(Fault fault) => parsed.CommandResult.Command.Options.Where(flag => flag.Name == $"--{fault.Setting}")
        .SelectMany(Texts).FirstOrDefault(text => Parse(text) is { } typed && typed.Equals(Parse(fault.Value))) is { } spelling
        ? fault with { Value = spelling }
        : fault;

    private T? Refuse<T>(Option flag, string text, string allowed)
        where T : struct
    {
        Complain(flag, text, $"is not allowed: it must be {allowed}");
        return null;
    }
}
