using Mlmc.Estimation;
using Mlmc.Planning;
using Mlmc.Proposals;
using Mlmc.Samples;

namespace Mlmc.Methods.Tail;

/// <summary>
/// One weighted round of the pilot. Its losses are multiplied by a sign, so that the target lies in the upper tail.
/// </summary>
internal sealed class TailRound
{
    /// <summary>
    /// The tail's mass rests on at least this many scenarios: larger weights are clipped, or one would rule the fit.
    /// </summary>
    public const double LeastInTail = 20;

    private RoughTarget? rough;

    /// <summary>
    /// Sets the threshold at the worst share of the losses, or at the target's own once that is no further out.
    /// </summary>
    public TailRound(BlockMeans means, long paths, double sign, Target target, double share)
    {
        (Means, Paths, Sign, Target) = (means, paths, sign, target);
        var signed = means.Halves().Times(sign);
        double MassBeyondTarget(HalfMeans rows) =>
            Enumerable.Range(0, rows.Count).Where(row => rows.Mean(row) > sign * target.At).Sum(rows.Weight) / rows.Count;
        var tail = Math.Max(share, target.IsAtLevel ? Distribution.Tail(target.At) : 0);
        var cap = signed.Count / LeastInTail * (target.IsAtLevel ? tail : Math.Max(share, MassBeyondTarget(signed) / 2));
        Halves = signed with { Weights = Array.ConvertAll(signed.Weights!, weight => Math.Min(weight, cap)) };

        Law = Distribution.Of(Halves);
        var reached = target.IsAtLevel ? 0 : MassBeyondTarget(Halves);
        Level = 1 - (reached >= share ? Math.Min(reached, 1 - share) : tail);
        Threshold = reached >= share ? sign * target.At : Law.Quantile(Level);
        ReachedTarget = reached >= share || (target.IsAtLevel && share <= Distribution.Tail(target.At) * (1 + 1e-9));
        Shape = TailShape.Of(Law, Halves, Level, 0);
    }

    /// <summary>The round as it was drawn.</summary>
    public BlockMeans Means { get; }

    /// <summary>The paths of each scenario.</summary>
    public long Paths { get; }

    /// <summary>−1 for a target in the lower tail.</summary>
    public double Sign { get; }

    /// <summary>What the round is read for.</summary>
    public Target Target { get; }

    /// <summary>The signed losses, with clipped weights.</summary>
    public HalfMeans Halves { get; }

    /// <summary>The law of the signed losses.</summary>
    public Distribution Law { get; }

    /// <summary>The signed loss that the next proposal is fitted beyond.</summary>
    public double Threshold { get; }

    /// <summary>The share of the signed losses below the threshold.</summary>
    public double Level { get; }

    /// <summary>Whether the threshold is the target's own.</summary>
    public bool ReachedTarget { get; }

    /// <summary>The shape of the tail at the threshold.</summary>
    public TailShape Shape { get; }

    public Scenario[] Scenarios => Means.Scenarios!;

    /// <summary>The scenarios beyond the threshold, in order of their losses.</summary>
    public Scenario[] ScenariosBeyond => [.. RowsBeyond.OrderBy(Halves.Mean).Select(row => Scenarios[row])];

    public WeightedPoints Beyond => field ??= PointsOf(RowsBeyond);

    /// <summary>
    /// The points beyond the threshold, weighted by what each adds to the target. For a stop-loss payoff, that is its excess plus
    /// the tail's scale.
    /// </summary>
    public WeightedPoints ByInfluence => !Target.IsStopLoss ? Beyond : Beyond with
    {
        Weights = [.. Beyond.Weights.Zip(PayoffsBeyond, (weight, excess) => weight * (excess + Shape.Scale + double.Epsilon))],
    };

    /// <summary>The target's f at each point beyond the threshold. An indicator counts a tie with the threshold.</summary>
    public double[] PayoffsBeyond => [.. RowsBeyond.Select(row => Target.IsStopLoss ? Payoff(Halves.Mean(row)) : 1)];

    /// <summary>
    /// The tail, weighted by the square of the excess, which is where the variance of an ES comes from. It is null unless the
    /// excess varies more than an exponential one does, whose mean square is twice its squared mean.
    /// </summary>
    public WeightedPoints? Deep
    {
        get
        {
            double[] Weighted(int power) =>
                [.. RowsBeyond.Select(row => Halves.Weight(row) * Math.Pow(Halves.Mean(row) - Threshold, power))];
            var squares = Weighted(2);
            return squares.Sum() * Weighted(0).Sum() > 2 * Math.Pow(Weighted(1).Sum(), 2)
                ? Beyond with { Weights = squares }
                : null;
        }
    }

    public WeightedPoints Near => field ??= PointsOf(Shape.Near);

    /// <summary>
    /// The weight from which a scenario counts as heavy. A good proposal gives the tail weights of about its probability p. At 50
    /// p, one scenario adds as much variance as 2,500 of those, which is more than a small plan has.
    /// </summary>
    public double HeavyWeight => Math.Min(3, 50 * Shape.Tail);

    /// <summary>
    /// The share of a proposal that stays unshifted. Near the median either side may prove the smaller, and be summed, so
    /// neither may have heavy weights.
    /// </summary>
    public double UnshiftedShare => Math.Max(Proposal.LeastUnshiftedShare, Shape.Tail);

    /// <summary>
    /// A rough estimate of the target. Weights are reliable only in the tail, so the other side is 1 less that.
    /// </summary>
    public RoughTarget Rough => rough ??= new(RoughValue(), Means.Halves().LossDeviation(), Shape.Tail, Shape.Scale);

    private IEnumerable<int> Rows => Enumerable.Range(0, Halves.Count);

    private IEnumerable<int> RowsBeyond => Rows.Where(row => Halves.Mean(row) >= Threshold);

    /// <summary>Which tail a target lies in, as an unshifted round shows it.</summary>
    public static double SignOf(Target target, BlockMeans means) =>
        (target.IsAtLevel ? target.At >= 0.5 : target.At >= Distribution.Of(means.Halves()).Quantile(0.5)) ? 1 : -1;

    /// <summary>The same round, read at another share.</summary>
    public TailRound At(double share) => new(Means, Paths, Sign, Target, share);

    /// <summary>The target's f of a signed loss. An indicator counts the side beyond the threshold.</summary>
    public double Payoff(double loss) => Target.IsStopLoss ? Math.Max(loss - Threshold, 0) : loss > Threshold ? 1 : 0;

    /// <summary>A bound on the target's bias that holds at any law, and falls as the noise. A probability has none.</summary>
    public double BiasBound(EstimationProblem problem)
    {
        if (!Target.IsStopLoss) return Target.IsProbability ? double.PositiveInfinity : Shape.NoiseReach;
        var (sum, squares) = Halves.Sums(TermRule.Antithetic(), Payoff, 0);
        return problem.PayoffToTargetScale(Shape.Tail, Shape.Scale)
            * BiasAllowance.PerDifference(richardson: true, BiasAllowance.LeastOrder(problem.UsesSobol))
            * (Math.Abs(sum) + Math.Sqrt(squares)) / Halves.Count;
    }

    /// <summary>Whether noise that hides the tail's scale is too small to matter, so that it needn't be resolved.</summary>
    public bool HasHarmlessNoise(EstimationProblem problem) => Shape.NoiseToScale > TailShape.MaxNoiseToScale
        && !problem.SpendsBudget && BiasBound(problem) <= problem.WantedError(Rough);

    public double[] Gradient() =>
        LossGradient.Direction([.. Scenarios.Select(scenario => scenario.Normals)], [.. Rows.Select(Halves.Mean)]);

    private double RoughValue()
    {
        var (drawn, threshold) = (Means.Halves(), Sign * Threshold);
        var meanPayoff = Target.IsStopLoss ? Rows.Average(row => drawn.Weight(row) * Math.Max(0, drawn.Mean(row) - threshold))
            : (Target.Kind == TargetKind.Exceedance) == (Sign > 0) ? 1 - Level
            : Level;
        return Target.ValueOf(threshold, meanPayoff);
    }

    private WeightedPoints PointsOf(IEnumerable<int> rows) =>
        new([.. rows.Select(row => Scenarios[row].Normals)], [.. rows.Select(Halves.Weight)]);
}
