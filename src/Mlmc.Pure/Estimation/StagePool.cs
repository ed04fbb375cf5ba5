namespace Mlmc.Estimation;

/// <summary>A stage's part in the estimate of one target.</summary>
internal sealed record StageShare(double Weight, Stage Stage, StageReading Whole, TargetReading Reading);

/// <summary>The stages that estimate one target together.</summary>
/// <param name="Shares">The stages, in the order in which they were drawn. Their weights are above 0, and add up to 1.</param>
/// <param name="Warnings">The doubts that remain.</param>
internal sealed record StagePool(ImmutableArray<StageShare> Shares, ImmutableArray<Warning> Warnings)
{
    /// <summary>The stage that counts most. It explains the estimate.</summary>
    public StageShare Main => Shares.MaxBy(share => share.Weight)!;

    public Interval Interval => Shares is [var only]
        ? Widened(only.Reading.Interval)
        : Interval.Sum([.. Parts], (_, _) => 0) with { Range = Main.Reading.Target.Range };

    /// <summary>Each stage's estimate, with its weight.</summary>
    public IEnumerable<(double Factor, Interval Part)> Parts =>
        Shares.Select(share => (share.Weight, Widened(share.Reading.Interval.AtWeight(share.Weight))));

    /// <summary>
    /// The estimates of stages that contradict another. Nothing shows which is right, so the interval holds all.
    /// </summary>
    public ImmutableArray<Interval> InConflict { get; private init; } = [];

    /// <summary>
    /// The stages to read a target from. A stage whose pilot didn't search for the target could miss a region or a rare payoff,
    /// and still look precise. So the stages that did search come first,
    /// then those that were planned to resolve it, and then all.
    /// </summary>
    public static Stage[] StagesFor(Target target, IReadOnlyList<Stage> stages) =>
    [
        .. stages.GroupBy(one => target.IsSearchedBy(one.Targets) ? 0 : one.Targets.Contains(target) ? 1 : 2)
            .MinBy(rank => rank.Key)!,
    ];

    /// <summary>
    /// Pools the stages for a target. A stage that leaves the target unresolved gives way to any other. A stage in doubt gives
    /// way to a later one that isn't.
    /// </summary>
    public static StagePool Of(Target target, IReadOnlyList<Stage> stages, Func<Stage, StageReading> read)
    {
        StageShare[] all = [.. from stage in StagesFor(target, stages)
                               let whole = read(stage)
                               select new StageShare(0, stage, whole, whole[target])];
        var resolved = all.Where(one => one.Reading.IsResolved).DefaultIfEmpty(all[^1]).ToArray();
        var lastSound = Array.FindLastIndex(resolved, one => !one.Reading.IsDoubted);
        StageShare[] kept = [.. resolved.Where((one, at) => at >= lastSound || !one.Reading.IsDoubted)];
        var weights = Interval.WeightsOf(kept.Select(one => one.Reading.Interval));
        var shares = kept.Zip(weights, (one, weight) => one with { Weight = weight }).Where(one => one.Weight > 0);

        // More paths settle any other doubt, but a region that one stage has met is there whatever the next one finds.
        var regions = all.SelectMany(one => one.Reading.Warnings).Where(one => one == Warning.MissedRegion(target));
        var estimates = Array.ConvertAll(kept, one => one.Reading.Interval);
        ImmutableArray<Interval> inConflict =
            [.. estimates.Where(one => estimates.Any(other => other != one && one.Contradicts(other)))];
        Warning[] conflict = inConflict.IsEmpty ? [] : [Warning.StagesDisagree(target)];
        return new([.. shares], [.. kept.SelectMany(one => one.Reading.Warnings).Union(regions), .. conflict])
        {
            InConflict = inConflict,
        };
    }

    private Interval Widened(Interval own) => InConflict.Aggregate(own, (wider, other) => wider.Holding(other.Low, other.High));
}
