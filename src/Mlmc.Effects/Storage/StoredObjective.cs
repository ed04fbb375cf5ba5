namespace Mlmc.Storage;

/// <summary>An <see cref="Objective"/> as JSON.</summary>
internal sealed record StoredObjective(StoredTarget[] Targets, double? Budget)
{
    /// <summary>Whether a program must give the targets again, as a function can't be stored.</summary>
    public bool HasFunctions => Targets.Any(one => one.HasFunction);

    /// <summary>The same as settings, to compare. The first target's goal is the run's.</summary>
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

    /// <summary>A target with a function takes that from the given one that is spelt like it, if there is one.</summary>
    public Objective ToObjective(params IEnumerable<Target> given) => ToObjective(given.ToLookup(Storage.Settings.Spelling));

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
    public Goal? Goal => Goal.Of(Rmse, RelativeRmse, null);

    public bool HasFunction => (Kind == TargetKind.Expectation && !IsMean) || Terms?.Any(term => term.HasFunction) == true;

    private bool IsMean => Spelling.StartsWith($"{Target.Mean.Name} ", StringComparison.Ordinal);

    public static StoredTarget Of(Target target) => new(
        target.Kind,
        target.At,
        Settings.Spelling(target),
        target.Goal?.Error,
        target.Goal?.RelativeError,
        target is CombinedTarget ? [.. target.Terms.Select(term => Of(term.Target) with { Factor = term.Factor })] : null,
        Standalone: target.HasStandalone ? true : null);

    /// <param name="known">Targets by their spelling, whose functions can't be stored.</param>
    public Target Bound(ILookup<string, Target> known) =>
        (known[Spelling].FirstOrDefault() ?? ToTarget()) with { Goal = Goal, HasStandalone = Standalone == true };

    public Target ToTarget() =>
        Terms is not null ? CombinedTarget.Of(Terms.Select(term => new TargetTerm(term.Factor!.Value, term.ToTarget())))
        : IsMean ? Target.Mean
        : Target.Of(Kind, At);
}

/// <summary>A later objective of a job or a batch.</summary>
/// <param name="Objective">What was asked for.</param>
/// <param name="Rounds">The further rounds that it got on a table.</param>
/// <param name="Plans">The <see cref="StoredStage"/> that it got for a model, as text, which stamps its files.</param>
/// <param name="Command">The words of the command that asked, if one did.</param>
internal sealed record StoredRefinement(StoredObjective Objective, int? Rounds, string Plans, string[] Command);
