using System.Text.Json.Serialization;
using Mlmc.Results;

namespace Mlmc.Storage;

/// <summary>An <see cref="Objective"/> as JSON.</summary>
internal sealed record StoredObjective(StoredTarget[] Targets, double? Budget)
{
    /// <summary>Whether a program must give the targets again, as a function can't be stored.</summary>
    public bool HasFunctions => Targets.Any(one => one.HasFunction);

    /// <summary>The objective as settings, which can be compared as text. The first target's goal is the run's.</summary>
    public IEnumerable<Setting> Settings
    {
        get
        {
            var further = Targets.Skip(1).Where(one => one.Goal is not null).Select(one => $"{one.Spelling}: {one.Goal}");
            return
            [
                Storage.Settings.Of(Goal.Of(Targets[0].Rmse, Targets[0].RelativeRmse, Budget)),
                new(Storage.Settings.Targets, string.Join(", ", Targets.Select(one => one.Spelling))),
                new(Storage.Settings.FurtherGoals, string.Join(", ", further.DefaultIfEmpty(Storage.Settings.None))),
            ];
        }
    }

    public static StoredObjective Of(Objective objective) =>
        new([.. objective.Targets.Select(StoredTarget.Of)], objective.Budget);

    /// <summary>
    /// Restores the objective. A target with its own function takes it from the given target of the same spelling, if any.
    /// </summary>
    public Objective ToObjective(params IEnumerable<Target> given) => ToObjective(StoredTarget.BySpelling(given));

    public Objective ToObjective(ILookup<string, Target> known) => new([.. Targets.Select(one => one.Bound(known))], Budget);
}

/// <summary>A <see cref="Target"/> as JSON. Only a combination has terms, and only they have a factor.</summary>
internal sealed record StoredTarget(
    TargetKind Kind,
    double At,
    string Spelling = "",
    double? Rmse = null,
    double? RelativeRmse = null,
    StoredTarget[]? Terms = null,
    double? Factor = null,
    bool? Standalone = null)
{
    /// <summary>Tells apart functions that differ too little for their spelling, such as steps at close thresholds.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? FineProbe { get; init; }

    /// <summary>For the value of information: the decision whose regret it is.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? Regret { get; init; }

    /// <summary>See <see cref="ExpectationTarget.Title"/>.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Title { get; init; }

    public Goal? Goal => Goal.Of(Rmse, RelativeRmse, null);

    public bool HasFunction => IsOwnFunction || Terms?.Any(term => term.HasFunction) == true;

    private bool IsOwnFunction => Kind == TargetKind.Expectation && !IsMean && Regret is null;

    private bool IsMean => Spelling.StartsWith($"{Target.Mean.Name} ", StringComparison.Ordinal);

    public static StoredTarget Of(Target target) => new(
        target.Kind,
        target.At,
        Settings.Spelling(target),
        target.Goal?.Error,
        target.Goal?.RelativeError,
        target is CombinedTarget ? [.. target.Terms.Select(term => Of(term.Target) with { Factor = term.Factor })] : null,
        Standalone: target.HasStandalone ? true : null)
    {
        FineProbe = Settings.FineProbe(target),
        Regret = target is ExpectationTarget own && InformationValue.Regrets.IndexOf(own with { Title = null }) is >= 0 and var at
            ? at
            : null,
        Title = (target as ExpectationTarget)?.Title,
    };

    /// <summary>Indexes the terms of some targets by their spelling. They supply the functions, which can't be stored.</summary>
    public static ILookup<string, Target> BySpelling(IEnumerable<Target> given) =>
        given.SelectMany(one => one.Terms, (_, term) => term.Target).Distinct().ToLookup(Settings.Spelling);

    public bool IsKnownTo(ILookup<string, Target> known) =>
        Terms?.All(term => term.IsKnownTo(known)) ?? (!IsOwnFunction || known.Contains(Spelling));

    /// <summary>Restores the target, and takes any function of its own from the known targets.</summary>
    /// <param name="known">From <see cref="BySpelling"/>.</param>
    public Target Bound(ILookup<string, Target> known) => Plain(known) with { Goal = Goal, HasStandalone = Standalone == true };

    private Target Plain(ILookup<string, Target> known) =>
        Terms is not null ? CombinedTarget.Of(Terms.Select(term => new TargetTerm(term.Factor!.Value, term.Bound(known))))
        : IsMean ? Target.Mean
        : Regret is { } decision ? (ExpectationTarget)InformationValue.Regrets[decision] with { Title = Title }
        : known[Spelling].MaxBy(one => Settings.FineProbe(one) == FineProbe) ?? Target.Of(Kind, At);
}

/// <summary>A later objective of a job or a batch.</summary>
/// <param name="Objective">What was asked for.</param>
/// <param name="Rounds">On a table, the number of further rounds.</param>
/// <param name="Plans">
/// For a model, the text of the objective's <see cref="StoredStage"/>, which stamps that stage's files.
/// </param>
/// <param name="Command">The words of the command that asked, if one did.</param>
internal sealed record StoredRefinement(StoredObjective Objective, int? Rounds, string Plans, string[] Command);
