using LanguageExt;
using Mlmc.Estimation;
using Mlmc.Methods.Multilevel;
using Mlmc.Planning;
using Mlmc.Tallies;

namespace Mlmc.Methods.Files;

/// <summary>
/// Results files as a stage. One is read by Richardson's rule. Several, whose paths double, are the levels of ML2R.
/// </summary>
/// <param name="Levels">The files, from the fewest paths to the most.</param>
/// <param name="Wanted">What the user asked for.</param>
/// <param name="NextGoal">The error for which to plan the next run, if any.</param>
/// <param name="Tau">The cost of a scenario in that run.</param>
internal sealed record FileSample(ExternalSample[] Levels, ImmutableArray<Target> Wanted, Goal? NextGoal, double Tau) : Stage
{
    public override ImmutableArray<Target> Targets => Wanted;

    public override long InnerSamples => Plan.InnerSamples;

    public override double Cost => Plan.ExactCost;

    public string Name => string.Join(", ", Levels.Select(level => level.Name));

    private Plan Plan => Planners.Shaped(
        Levels[0].Paths,
        [.. Levels.Select(level => (long)level.Count)],
        new() { Method = Levels.Length > 1 ? Method.Ml2r : Method.Nested }) with
    {
        Richardson = Levels is [{ HasHalves: true }],
    };

    private string Reason => Levels.Length > 1 ? "The files' paths double, so they are the levels of one plan."
        : Levels[0].HasHalves ? "Each scenario's two halves cancel the first-order bias."
        : "One value a scenario allows no correction.";

    private IEnumerable<Warning> Overlaps =>
        from upper in Levels.Index()
        from lower in Levels.Take(upper.Index)
        where SharedScenarios.IsEvident(lower, upper.Item)
        select Warning.SharedScenarios(lower.Name, upper.Item.Name);

    /// <summary>The stage, or the faults of files whose paths don't double.</summary>
    public static Fin<FileSample> Of(
        IEnumerable<ExternalSample> files, ImmutableArray<Target> targets, Goal? nextGoal, double tau)
    {
        ExternalSample[] levels = [.. files.OrderBy(level => level.Paths)];
        return levels.Zip(levels.Skip(1), Mismatch).OfType<Fault>().ToImmutableArray() is { IsEmpty: false } faults
            ? Checks.Refuse<FileSample>(faults)
            : new FileSample(levels, targets, nextGoal, tau);
    }

    /// <summary>The scenarios are at hand, so any targets get a grid of their own, and are as exact as the first.</summary>
    public override StageReading Read(ImmutableArray<Target> targets)
    {
        var reading = Levels.Any(level => level.SharedPaths is not null) ? SharedPathReading.Read(this, targets) : Apart(targets);
        return reading with { Samples = Levels.SelectMany(SamplesIn) };
    }

    private static IEnumerable<ScenarioSample> SamplesIn(ExternalSample file, int level) =>
        from row in Enumerable.Range(0, file.Count)
        let weight = file.Count * file.Weights?[row] ?? 1
        select ScenarioSample.Of(new(new(0, level, row), []), file.Halves, row, file.Paths, weight) with { IsGiven = true };

    /// <summary>Reads files whose scenarios each have paths of their own.</summary>
    private StageReading Apart(ImmutableArray<Target> targets)
    {
        var schema = new TallySchema(Plan, targets, [.. Levels.Select(level => level.Halves.FirstShare)]);
        var (sample, plain) = Levels.Any(level => level.HasUnequalWeights) ? Weighted(schema) : Unweighted(schema);
        var reading = StageReading.Of(sample, targets, new(Findings.None, Wanted[0], null, null));
        TargetReading Completed(TargetReading one) => one with
        {
            Plain = plain(one.Target),
            Warnings = one.Target == Wanted[0] ? [.. Overlaps, .. one.Warnings] : one.Warnings,
        };

        var error = targets.Contains(Wanted[0]) ? NextGoal?.ErrorAt(reading[Wanted[0]].Interval.Value) : null;
        return reading with
        {
            Targets = [.. reading.Targets.Select(Completed)],
            Reason = Reason,
            NextPlan = PlanFor(sample, error),
        };
    }

    private static Fault? Mismatch(ExternalSample lower, ExternalSample upper) =>
        upper.Paths != 2 * lower.Paths ? new("file", upper.Name, FormattableString.Invariant(
            $"has {upper.Paths} paths a scenario and '{lower.Name}' has {lower.Paths}: several files must double their paths"))
        : !upper.HasHalves ? new("file", upper.Name, "has one value a scenario: above the first level, it needs two")
        : null;

    private (ILossEstimate Sample, Func<Target, double> Plain) Unweighted(TallySchema schema)
    {
        var levels = Array.ConvertAll(Levels, level => level with { Weights = null });
        var whole = new Tally(schema.Plan.InnerSamples, [.. levels.Select((level, r) => new KeptChunk(r, r, level.Halves))], []);
        var summary = new TallySummary(schema, schema.KeepsAll ? null : ExactQuantileGrid.Place(schema, levels), whole);
        double Mean(Target target, Payoff payoff, double threshold) => target.Function is null
            ? summary.Sums(schema.PlainSeries, payoff, threshold).Sum / levels[^1].Count
            : summary.FunctionMean(schema.PlainSeries, target).Value;
        return (new MultilevelEstimate(summary, Findings.None), target => PlainValue.Of(target, summary.Plain, Mean));
    }

    private (ILossEstimate Sample, Func<Target, double> Plain) Weighted(TallySchema schema)
    {
        var sample = new WeightedEstimate(schema, Levels);
        return (sample, target => PlainValue.Of(target, sample.Plain, sample.PlainMean));
    }

    /// <summary>The plan of a next run. It is null where the top level has no halves, or the goal is out of reach.</summary>
    private Plan? PlanFor(ILossEstimate sample, double? error)
    {
        if (!Levels[^1].HasHalves || error is not (> 0 and < double.PositiveInfinity)) return null;
        var next = new NextRun(Levels[^1], new(Wanted, Goal.Rmse(error.Value), new() { Tau = Tau }, null, 0, false));
        return sample is WeightedEstimate weighted ? next.ForWeights(weighted) : next.ForEqualWeights();
    }
}
