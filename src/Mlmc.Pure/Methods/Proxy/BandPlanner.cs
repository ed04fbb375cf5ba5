using MathNet.Numerics.Statistics;

namespace Mlmc.Methods.Proxy;

/// <summary>
/// Plans one target's sample in one round. As the goal tightens the bandwidth falls, the band shrinks to the candidate rows, and
/// their chances reach 1. Errors here are in the unit of the loss.
/// </summary>
/// <param name="posterior">What is known of the target.</param>
/// <param name="round">From 2 up. All but the last are coarser training rounds.</param>
/// <param name="rounds">How many there are, with the survey.</param>
/// <param name="tau">The cost of loading a row.</param>
internal sealed class BandPlanner(Posterior posterior, int round, int rounds, double tau)
{
    /// <summary>The fewest rows of a band, and of a last sample. The benchmark's insurer at a tight goal needs them.</summary>
    private const int LeastRows = 48;

    /// <summary>
    /// The fewest rows of the last two training rounds together, from which the misfit is learnt. They miss a region that holds
    /// 1% of the rows, as in the benchmark's specks-low, once in 150 runs.
    /// </summary>
    private const int TrainingRows = 500;

    /// <summary>
    /// In goals: the risk left outside the band, and the sampling error. With the step's doubt and the bandwidth's they add up to
    /// one.
    /// </summary>
    private const double LeftOut = 0.25, SamplingError = 0.63;

    /// <summary>
    /// A round may have this many times the sampling error of the next, and so about a fifth of its rows. With the same error
    /// in every training round, the benchmark's misfit3 costs three times as much.
    /// </summary>
    public const double Coarsening = 2.25;

    /// <summary>
    /// Each row's share gets this much of the mean share added, which bounds the weights. The benchmark's vendor needs it.
    /// </summary>
    private const double EvenShare = 0.2;

    private bool IsLast => round == rounds;

    private double Progress => (round - 1.0) / (rounds - 1);

    /// <summary>Two paths give a variance, and eight know it well enough to top a row's noise up to the bandwidth.</summary>
    private int LeastPaths => IsLast ? 8 : 2;

    private int FewestRows => IsLast ? LeastRows : TrainingRows / Math.Min(2, rounds - 2);

    public static double CostOf(BandSample plan, double tau) =>
        plan.Chances.Zip(plan.Paths, (chance, paths) => chance * (tau + paths)).Sum();

    /// <summary>
    /// The plan for an error, which is loosened until the plan nearly fits a budget or is down to its fewest rows.
    /// </summary>
    /// <param name="error">0 asks for the least that the budget allows.</param>
    /// <param name="budget">What the plan should cost.</param>
    /// <param name="isLimit">Whether the budget can't be passed. The fewest rows of a last sample then get fewer paths.</param>
    public BandSample Within(double error, double budget, bool isLimit)
    {
        // No plan beats that of spending all on one row.
        error = Math.Max(error, Math.Sqrt(NoiseNearThreshold() / budget));
        var plan = For(error);
        for (var cost = CostOf(plan, tau); cost > 1.3 * budget;)
        {
            var step = Math.Max(1.2, Math.Pow(cost / budget, 0.3));

            // A heavy row's paths and its chance grow together, so the cost falls faster and a long step would overshoot.
            var looser = For(error *= posterior.Target.Weights is null ? step : Math.Max(1.1, Math.Sqrt(step)));
            var looserCost = CostOf(looser, tau);
            if (looserCost < 0.95 * cost) (plan, cost) = (looser, looserCost);
            else if (!(isLimit && IsLast && looser.Paths.Max() > LeastPaths)) break;
        }

        return plan;
    }

    private static long PowerOfTwo(double paths) => 1L << (int)Math.Clamp(Math.Round(Math.Log2(paths)), 0, 30);

    private double NoiseNearThreshold()
    {
        var gaps =
            Array.ConvertAll(posterior.Laws.Proxy, value => Math.Abs((posterior.Target.Sign * value) - posterior.Threshold));
        var reach = ArrayStatistics.OrderStatisticInplace([.. gaps], Math.Min(gaps.Length, TrainingRows / 2));
        return Enumerable.Range(0, gaps.Length).Where(row => gaps[row] <= reach).Average(posterior.Laws.Noise.ToPlanFor);
    }

    /// <summary>The cheapest plan for an error.</summary>
    private BandSample For(double error)
    {
        var bandwidth =
            Math.Pow(WidestBandwidth(error), Progress) * Math.Pow(Math.Sqrt(2) * Math.Max(posterior.Scale, error), 1 - Progress);
        var rows = Band(bandwidth, error);
        var paths = Array.ConvertAll(rows, row => PathsOf(row, bandwidth));
        var scores = rows.Select((row, at) => posterior.ScoreOf(row, paths[at], bandwidth, posterior.Threshold)).ToArray();

        // Neyman's allocation. Σ w² (V / π − O) is the variance of the measured sum.
        var weights = Array.ConvertAll(rows, posterior.Target.WeightOf);
        double[] shares = [.. scores.Select((score, at) => weights[at] * Math.Sqrt(score.Measured / (tau + paths[at])))];
        var even = EvenShare * (shares.Sum() / (weights.Sum() + double.Epsilon));
        double[] measured = [.. scores.Select((score, at) => weights[at] * weights[at] * score.Measured)];
        double[] outer = [.. scores.Select((score, at) => weights[at] * weights[at] * score.Outer)];
        var sampling = error * SamplingError * Math.Pow(Coarsening, rounds - round);
        var allowed = Math.Pow(sampling * posterior.Slope, 2) + outer.Sum();

        // A row's effort is its chance. A row that is heavier than the usual one may need more than to be run for certain, and
        // its effort then multiplies its paths. The even share has no part in that.
        double[] raised = [.. shares.Select((share, at) => share + (weights[at] * even))];
        double Effort(int at, double scaled) => scaled <= 1 || weights[at] <= posterior.Place.Weight
            ? Math.Min(1, scaled)
            : Math.Clamp(scaled * shares[at] / (raised[at] + double.Epsilon), 1, weights[at] / posterior.Place.Weight);
        bool AreEnough(double[] scaled)
        {
            var (variance, count) = (0.0, 0.0);
            for (var at = 0; at < scaled.Length; at++)
            {
                var effort = Effort(at, scaled[at]);
                variance += effort <= 1 ? measured[at] / effort : double.Lerp(outer[at], measured[at], 1 / effort);
                count += Math.Min(1, effort);
            }

            return variance <= allowed && count >= FewestRows;
        }

        double[] efforts = [.. Chances.Least(raised, AreEnough, double.MaxValue).Select((scaled, at) => Effort(at, scaled))];
        return new(
            bandwidth, rows, Array.ConvertAll(efforts, effort => Math.Min(1, effort)),
            [.. paths.Zip(efforts, (own, effort) => PowerOfTwo(own * Math.Max(1, effort)))], []);
    }

    /// <summary>
    /// The most smoothing that can be undone to within an error. No row needs a mean that is finer than the error.
    /// </summary>
    private double WidestBandwidth(double error)
    {
        var bandwidth = Math.Min(posterior.Scale / 2, Math.Sqrt(error * posterior.Scale / BandEstimate.StepDoubt));

        // Smoothing hides the order of nearby rows, with the variance 0.23 b / D. This keeps that to a third of the error's
        // square. A stop-loss's D rows leave the variance b² / 2D even if all are run, which this keeps to half of that square.
        var rows = posterior.Slope / posterior.Place.Weight;
        bandwidth = Math.Min(bandwidth, posterior.Target.IsStopLoss ? error * Math.Sqrt(rows) : 1.4 * error * error * rows);
        return Math.Max(bandwidth, Math.Sqrt(2) * error);
    }

    /// <summary>
    /// All but the least risky rows, in the order of their proxies, so that a systematic sample is a stratified one.
    /// </summary>
    private int[] Band(double bandwidth, double error)
    {
        int[] rows = [.. Enumerable.Range(0, posterior.Laws.Count)];
        var risks =
            Array.ConvertAll(rows, row => posterior.IsHeavyInTail(row) ? double.MaxValue : posterior.RiskOf(row, bandwidth));
        Array.Sort(risks, rows);
        var (spare, first) = (LeftOut * Math.Min(error, 0.1 * posterior.Scale) * posterior.Slope, 0);
        while (first < rows.Length - LeastRows && (spare -= risks[first]) > 0) first++;
        return [.. rows[first..].OrderBy(row => posterior.Laws.Proxy[row]).ThenBy(row => row)];
    }

    /// <summary>
    /// Half of the bandwidth's square is to be the row's own noise. Where loading costs more than those paths, their number is
    /// the geometric mean of the two.
    /// </summary>
    private long PathsOf(int row, double bandwidth)
    {
        var paths = 2 * posterior.Laws.Noise.ToPlanFor(row) / (bandwidth * bandwidth);
        return Math.Max(LeastPaths, PowerOfTwo(Math.Max(paths, Math.Sqrt(paths * tau))));
    }
}
