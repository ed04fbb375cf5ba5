using System.Runtime.CompilerServices;
using LanguageExt;
using Mlmc.Estimation;
using Mlmc.Planning;
using Mlmc.Samples;
using Mlmc.Tallies;

namespace Mlmc.Methods.Multilevel;

/// <summary>Scenarios that somebody else simulated, all with the same number of paths.</summary>
/// <param name="Name">The file's name.</param>
/// <param name="Paths">The paths of one scenario.</param>
/// <param name="Halves">The scenarios' halves.</param>
/// <param name="Keys">For each row, a hash of its scenario's name.</param>
internal sealed record ExternalSample(string Name, long Paths, HalfMeans Halves, ulong[] Keys)
{
    /// <summary>The scenarios' probabilities, which add up to 1, or null where they are equally likely.</summary>
    public double[]? Weights { get; init; }

    /// <summary>
    /// The losses, scenario by scenario, and each scenario's in the order of their ranks. It is null unless the scenarios
    /// evidently share their inner random numbers, which takes two values a scenario.
    /// </summary>
    public double[]? SharedPaths { get; init; }

    public int Count => Halves.Count;

    /// <summary>The sum of the weights, where a scenario without one counts 1.</summary>
    public double TotalWeight => Weights is null ? Count : 1;

    private bool HasHalves => Halves.FirstShare < 1;

    private bool HasUnequalWeights => Weights is [var first, ..] && Weights.AsSpan().ContainsAnyExcept(first);

    /// <summary>One sample is read by Richardson's rule. Several, whose paths double, are the levels of ML2R.</summary>
    /// <param name="samples">In any order.</param>
    /// <param name="targets">What to read.</param>
    /// <param name="nextGoal">The error for which to plan the next run, if any.</param>
    /// <param name="tau">The cost of a scenario in that run.</param>
    public static Fin<Result> Read(
        IEnumerable<ExternalSample> samples, ImmutableArray<Target> targets, Goal? nextGoal, double tau)
    {
        ExternalSample[] levels = [.. samples.OrderBy(level => level.Paths)];
        if (levels.Zip(levels.Skip(1), Misfit).OfType<Fault>().ToImmutableArray() is { IsEmpty: false } faults)
        {
            return Checks.Refuse<Result>(faults);
        }

        if (levels.Any(level => level.SharedPaths is not null)) return SharedPathReading.Read(levels, targets, nextGoal, tau);
        var (top, (sample, plain)) = (levels[^1], Open(levels, targets));
        var result = WithPlain(Estimator.Read(sample, targets, Findings.None), plain);
        return result with
        {
            Reader = further => ReadFurther(levels, further),
            Model = string.Join(", ", levels.Select(level => level.Name)),
            Reason = levels.Length > 1 ? "The files' paths double, so they are the levels of one plan."
                : top.HasHalves ? "Each scenario's two halves cancel the first-order bias."
                : "One value a scenario allows no correction.",
            Warnings = [.. Overlaps(levels), .. result.Warnings],
            NextPlan = ErrorOf(nextGoal, result) is { } error ? top.PlanFor(sample, targets, error, tau) : null,
        };
    }

    /// <summary>A goal's error in the first target's unit.</summary>
    public static double? ErrorOf(Goal? goal, Result result) => goal?.Error ?? (goal?.RelativeError * Math.Abs(result.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Probability(int row) => Weights?[row] ?? 1.0 / Count;

    /// <summary>The scenarios are at hand, so further targets get a grid of their own, and are as exact as the first.</summary>
    private static Result ReadFurther(ExternalSample[] levels, ImmutableArray<Target> targets)
    {
        var (sample, plain) = Open(levels, targets);
        return WithPlain(Estimator.ReadFurther(sample, targets, Findings.None), plain);
    }

    private static Result WithPlain(Result result, Func<Target, double> plain) =>
        result with { Estimates = [.. result.Estimates.Select(one => one with { Plain = plain(one.Target) })] };

    private static (ILossEstimate Sample, Func<Target, double> Plain) Open(
        ExternalSample[] levels, ImmutableArray<Target> targets) =>
        levels.Any(level => level.HasUnequalWeights)
            ? Weighted(SchemaOf(levels, targets), levels)
            : Unweighted(SchemaOf(levels, targets), [.. levels.Select(level => level with { Weights = null })]);

    private static IEnumerable<Warning> Overlaps(ExternalSample[] levels) =>
        from upper in levels.Index()
        from lower in levels.Take(upper.Index)
        where SharedScenarios.IsEvident(lower, upper.Item)
        select Warning.SharedScenarios(lower.Name, upper.Item.Name);

    private static Fault? Misfit(ExternalSample lower, ExternalSample upper) =>
        upper.Paths != 2 * lower.Paths ? new("file", upper.Name, FormattableString.Invariant(
            $"has {upper.Paths} paths a scenario and '{lower.Name}' has {lower.Paths}: several files must double their paths"))
        : !upper.HasHalves ? new("file", upper.Name, "has one value a scenario: above the first level, it needs two")
        : null;

    private static TallySchema SchemaOf(ExternalSample[] levels, ImmutableArray<Target> targets)
    {
        var options = new PlanOptions { Method = levels.Length > 1 ? Method.Ml2r : Method.Nested };
        var plan = Planners.Shaped(levels[0].Paths, [.. levels.Select(level => (long)level.Count)], options) with
        {
            Richardson = levels is [{ HasHalves: true }],
        };
        return new(plan, targets, [.. levels.Select(level => level.Halves.FirstShare)]);
    }

    private static (ILossEstimate Sample, Func<Target, double> Plain) Unweighted(TallySchema schema, ExternalSample[] levels)
    {
        var whole = new Tally(schema.Plan.InnerSamples, [.. levels.Select((level, r) => new KeptChunk(r, r, level.Halves))], []);
        var summary = new TallySummary(schema, schema.KeepsAll ? null : ExactQuantileGrid.Place(schema, levels), whole);
        double Mean(Target target, Payoff payoff, double threshold) => target.Function is null
            ? summary.Sums(schema.PlainSeries, payoff, threshold).Sum / levels[^1].Count
            : summary.FunctionMean(schema.PlainSeries, target).Value;
        return (new MultilevelEstimate(summary, Findings.None), target => PlainValue.Of(target, summary.Plain, Mean));
    }

    private static (ILossEstimate Sample, Func<Target, double> Plain) Weighted(TallySchema schema, ExternalSample[] levels)
    {
        var sample = new WeightedEstimate(schema, levels);
        return (sample, target => PlainValue.Of(target, sample.Plain, sample.PlainMean));
    }

    /// <summary>Null where this sample has no halves, or the goal is out of reach.</summary>
    private Plan? PlanFor(ILossEstimate sample, ImmutableArray<Target> targets, double error, double tau)
    {
        if (!HasHalves || !(error > 0 && double.IsFinite(error))) return null;
        var next = new NextRun(this, new(targets, Goal.Rmse(error), new() { Tau = tau }, null, 0, false));
        return sample is WeightedEstimate weighted ? next.ForWeights(weighted) : next.ForEqualWeights();
    }
}
