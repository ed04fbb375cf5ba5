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
    /// <summary>Richardson's rule adds about this many times the variance of the antithetic difference.</summary>
    private const double AddedByRichardson = 2.3;

    private bool HasHalves => Halves.FirstShare < 1;

    /// <summary>One sample is read by Richardson's rule. Several, whose paths double, are the levels of ML2R.</summary>
    /// <param name="samples">In any order.</param>
    /// <param name="targets">What to read.</param>
    /// <param name="nextError">The error for which to plan the next run, if any.</param>
    /// <param name="tau">The cost of a scenario in that run.</param>
    public static Fin<Result> Read(
        IEnumerable<ExternalSample> samples, ImmutableArray<Target> targets, double? nextError, double tau)
    {
        ExternalSample[] levels = [.. samples.OrderBy(sample => sample.Paths)];
        if (levels.Zip(levels.Skip(1), Misfit).OfType<Fault>().ToImmutableArray() is { IsEmpty: false } faults)
        {
            return Checks.Refuse<Result>(faults);
        }

        var top = levels[^1];
        var (result, plain) = (Read(levels, targets, levels.Length == 1 && top.HasHalves), Read([top], targets, false));
        return result with
        {
            Model = string.Join(", ", levels.Select(sample => sample.Name)),
            Reason = levels.Length > 1 ? "The files' paths double, so they are the levels of one plan."
                : top.HasHalves ? "Each scenario's two halves cancel the first-order bias."
                : "One value a scenario allows no correction.",
            Estimates = [.. result.Estimates.Zip(plain.Estimates, (one, uncorrected) => one with { Plain = uncorrected.Value })],
            Warnings = [.. Overlaps(levels), .. result.Warnings],
            NextPlan = nextError is { } error ? top.PlanFor(targets, Goal.Rmse(error), new() { Tau = tau }) : null,
        };
    }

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

    private static Result Read(ExternalSample[] levels, ImmutableArray<Target> targets, bool richardson)
    {
        var options = new PlanOptions { Method = levels.Length > 1 ? Method.Ml2r : Method.Nested };
        var plan = Planners.Shaped(levels[0].Paths, [.. levels.Select(level => (long)level.Halves.Count)], options) with
        {
            Richardson = richardson,
        };
        var schema = new TallySchema(plan, targets, [.. levels.Select(level => level.Halves.FirstShare)]);
        var whole = new Tally(plan.InnerSamples, [.. levels.Select((level, r) => new KeptChunk(r, r, level.Halves))], []);
        var summary = new TallySummary(schema, schema.KeepsAll ? null : ExactQuantileGrid.Place(schema, whole), whole);
        return Estimator.Read(new MultilevelEstimate(summary, Findings.None), targets, Findings.None);
    }

    /// <summary>This sample serves as the pilot. Null where it has no halves, or the goal is out of reach.</summary>
    private Plan? PlanFor(ImmutableArray<Target> targets, Goal goal, PlanOptions options)
    {
        if (!HasHalves) return null;
        var rows = Halves.Every((Halves.Count / Exploration.MaxScenarios) + 1);
        var round = MultilevelRound.Of(new([[rows.First, rows.Second]], rows.FirstShare), Paths, targets[0]);
        var (design, constants) = new DesignSelector(new(targets, goal, options, null, 0, false), null, Findings.None).Best(round);
        if (design is { R: 1 } && !round.Noiseless)
        {
            // A single file will be read by Richardson's rule, which wants whole pairs of paths in each half.
            var added = AddedByRichardson * constants.V1 / Math.Pow(design.K, constants.Beta) / constants.Sigma2;
            design = design with { K = 4 * Math.Ceiling(design.K / 4), J = design.J * (1 + added) };
        }
        else if (design is { R: > 1 })
        {
            // Paths go to the halves in pairs, so only an even K makes each half as large as the level below.
            design = design with { K = 2 * Math.Ceiling(design.K / 2) };
        }

        return Planners.Rounded(design, constants, goal, options).Match<Plan?>(plan => plan, _ => null);
    }
}
