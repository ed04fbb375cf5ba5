using MathNet.Numerics.Statistics;
using Mlmc;
using Mlmc.Estimation;
using Mlmc.Methods;
using Mlmc.Numerics;
using Mlmc.Planning;
using Mlmc.Proposals;
using Mlmc.Results;
using Mlmc.Samples;
using Mlmc.Tallies;
using Properties.Generators;

namespace Properties.Exact;

/// <summary>Samples that are simple enough to work out by hand. Nothing in them is random.</summary>
internal static class Hand
{
    /// <summary>The paths of a scenario at the first level.</summary>
    public const int Paths = 8;

    /// <summary>The width of the last tenth of the losses 1 to 1000: the span from q(1.5p) to q(p/1.5), over ln 2.25.</summary>
    public static readonly double TenthScale = (934 - 850) / Math.Log(2.25);

    public static double[] Ranks(int count) => [.. Enumerable.Range(1, count).Select(rank => (double)rank)];

    /// <summary>Each half lies one deviation of the noise from its mean.</summary>
    public static HalfMeans Around(IEnumerable<double> means, double noise = 0) =>
        new([.. means.Select(mean => mean - noise)], [.. means.Select(mean => mean + noise)], 0.5);

    /// <summary>The losses 1 to count.</summary>
    public static HalfMeans Ladder(int count, double noise = 0) => Around(Ranks(count), noise);

    public static Plan PlanOf(params HalfMeans[] levels) =>
        Plan.ByHand(Paths, [.. levels.Select(rows => (long)rows.Count)]).OrThrow() is var plan && levels[0].Weights is null
            ? plan
            : plan with { Method = Method.Tail, Proposal = Proposal.Unshifted(1) };

    public static Tally Kept(params HalfMeans[] levels) => new(0, [.. levels.Select((rows, r) => new KeptChunk(r, r, rows))], []);

    public static TallySummary Summarize(Plan plan, HalfMeans[] levels, Target[] targets, Grid grid = null) =>
        new(new(plan, [.. targets], [.. levels.Select(rows => rows.FirstShare)]), grid, Kept(levels));

    public static TallySummary Summarize(HalfMeans rows, params Target[] targets) => Summarize(PlanOf(rows), [rows], targets);

    public static Mlmc.Result Read(HalfMeans rows, params Target[] targets) => Summarize(rows, targets).Read();

    public static Mlmc.Result Read(this TallySummary summary, Findings findings = null, Goal goal = null) =>
        Read(new(summary.Schema.Targets, null), new ReadyStage(summary, findings ?? Findings.None, goal));

    public static Mlmc.Result Read(Objective objective, params Stage[] stages) =>
        Estimator.Read(RunState.Finished(new("", null), [objective], stages));

    public static ILossEstimate Estimate(this TallySummary summary, Findings findings = null) =>
        MethodSelector.EstimateOf(summary, findings ?? Findings.None);

    public static TargetEstimator Reader(this TallySummary summary, Target target, Findings findings = null) =>
        new(summary.Estimate(findings), target, findings ?? Findings.None);

    public static Estimate Estimate(this TargetEstimator reader) => new(reader.Located.Target, reader.Interval);

    /// <summary>One series' mean of a payoff. Weighted scenarios show their variance in the gaps within strata.</summary>
    public static SampleMean Of(this TallySummary summary, int series, Payoff payoff, double threshold)
    {
        var (sum, squares, count) = summary.Sums(series, payoff, threshold);
        return summary.Plan.Proposal is null ? SampleMean.Of(sum, squares, count) : new(sum / count, squares / count / count);
    }

    public static SampleMean Of(this TallySummary summary, int series, Target target, double threshold) => target.Function is null
        ? summary.Of(series, new LocatedTarget(target, threshold, Payoff.Above, null).OwnPayoff, threshold)
        : summary.FunctionMean(series, target);

    public static Grid GridFrom(TallySchema schema, Tally opening)
    {
        var summary = TallySummary.OfOpening(schema, opening);
        return GridPlacement.Place(schema.Targets, summary.Estimate(), summary.TopLevel);
    }

    /// <summary>The textbook mean of some terms, and its standard error.</summary>
    public static (double Mean, double Error) Textbook(IEnumerable<double> terms) =>
        (terms.Mean(), Math.Sqrt(terms.Variance() / terms.Count()));

    public static bool Warns(this Mlmc.Result result, string code) => result.Warnings.Any(warning => warning.Code == code);

    public static void AssertIs(this Estimate estimate, double value, double error, double bias)
    {
        Close.Equal(value, estimate.Value);
        Close.Equal(error, estimate.StandardError.Value);
        Close.Equal(bias, estimate.BiasAllowance.Value);
    }

    public static void AssertSpans(this Estimate estimate, double low, double high)
    {
        Close.Equal(low, estimate.Low);
        Close.Equal(high, estimate.High);
    }

    /// <summary>The interval is the value ± (1.96 se + bias).</summary>
    public static void AssertSymmetric(this Estimate estimate, double value, double error, double bias)
    {
        estimate.AssertIs(value, error, bias);
        estimate.AssertSpans(value - (1.96 * error) - bias, value + (1.96 * error) + bias);
    }
}
