using Mlmc.Numerics;
using Mlmc.Steps;

namespace Mlmc.Methods.Proxy;

/// <summary>
/// Plans one target's sample in one round. As the goal tightens the bandwidth falls, the band shrinks to the candidate rows, and
/// their chances reach 1. Errors here are in the unit of the loss.
/// </summary>
/// <param name="posterior">What is known of the target.</param>
/// <param name="round">The round's number, from 2 up. All but the last are coarser training rounds.</param>
/// <param name="problem">Gives the number of rounds, and the cost of loading a row.</param>
internal sealed class BandPlanner(Posterior posterior, int round, TableProblem problem)
{
    /// <summary>In goals: the risk that is left outside the band.</summary>
    private const double LeftOut = 0.25;

    /// <summary>
    /// Each row's share gets this much of the mean share added, which bounds the weights. The benchmark's vendor needs it.
    /// </summary>
    private const double EvenShare = 0.2;

    private readonly double tau = problem.Tau;
    private readonly SobolGains gains = posterior.Laws.Tally.Gains;

    private readonly RoundSchedule schedule = posterior.Target.IsOnPool
        ? new PoolSchedule(posterior, round, problem.Rounds)
        : new TableSchedule(posterior, round, problem.Rounds);

    private bool IsLast => round == problem.Rounds;

    /// <summary>
    /// The fewest paths of a row. Two give a variance, and eight give it well enough to top the row's noise up to the bandwidth.
    /// That assumes a normal mean. So in the last round a row also gets enough paths to hold four rare jumps, or for one jump to
    /// move its mean by only a quarter of the tail's scale.
    /// </summary>
    private long LeastPaths =>
        Math.Max(IsLast ? 8 : 2, NearPowerOfTwo(Math.ScaleB(4 * problem.PathsForJumps, round - problem.Rounds)));

    public static double CostOf(BandSample plan, double tau) =>
        plan.Chances.Zip(plan.Paths, (chance, paths) => chance * (tau + paths)).Sum();

    /// <summary>
    /// The plan for an error, which is loosened until the plan nearly fits a budget or is down to its fewest rows.
    /// </summary>
    /// <param name="error">The error to reach. 0 asks for the least that the budget allows.</param>
    /// <param name="budget">What the plan should cost.</param>
    /// <param name="isLimit">Whether the budget can't be passed. The fewest rows of a last sample then get fewer paths.</param>
    public BandSample Within(double error, double budget, bool isLimit)
    {
        // No plan beats that of spending all on one row.
        error = Math.Max(error, Math.Sqrt(posterior.NoiseNearThreshold / budget / gains.At(long.MaxValue)));
        error = Math.Max(error, problem.LeastErrorOf(posterior));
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

    private static long NearPowerOfTwo(double paths) => 1L << (int)Math.Clamp(Math.Round(Math.Log2(paths)), 0, 30);

    /// <summary>The cheapest plan for an error.</summary>
    private BandSample For(double error)
    {
        var (bandwidth, sampling, fewestRows) = schedule.For(error);
        if (problem.SharedPaths is not null)
            bandwidth = Math.Max(bandwidth, Math.Sqrt(2 * posterior.NoiseNearThreshold / problem.MostPaths));
        var rows = Band(bandwidth, error);
        var bandwidths = Array.ConvertAll(rows, row => posterior.BandwidthOf(row, bandwidth));
        long[] paths = [.. rows.Zip(bandwidths, PathsOf)];
        var scores = rows.Select((row, at) => posterior.ScoreOf(row, paths[at], bandwidths[at], posterior.Threshold)).ToArray();

        // Neyman's allocation. Σ w² (V / π − O) is the variance of the measured sum.
        var weights = Array.ConvertAll(rows, posterior.Target.WeightOf);
        double[] shares = [.. scores.Select((score, at) => weights[at] * Math.Sqrt(score.Measured / (tau + paths[at])))];
        var even = EvenShare * (shares.Sum() / (weights.Sum() + double.Epsilon));
        double[] measured = [.. scores.Select((score, at) => weights[at] * weights[at] * score.Measured)];
        double[] outer = [.. scores.Select((score, at) => weights[at] * weights[at] * score.Outer)];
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
                variance += effort <= 1 ? measured[at] / effort : Portable.Lerp(outer[at], measured[at], 1 / effort);
                count += Math.Min(1, effort);
            }

            return variance <= allowed && count >= fewestRows;
        }

        double[] efforts = [.. Chances.Least(raised, AreEnough, double.MaxValue).Select((scaled, at) => Effort(at, scaled))];
        return new(
            bandwidth, rows, Array.ConvertAll(efforts, effort => Math.Min(1, effort)),
            [.. paths.Zip(efforts, (own, effort) => Math.Min(problem.MostPaths, NearPowerOfTwo(own * Math.Max(1, effort))))], []);
    }

    /// <summary>
    /// The band: all but the least risky rows.
    /// They are in the order of their proxies, so that a systematic sample is a stratified one.
    /// </summary>
    private int[] Band(double bandwidth, double error)
    {
        int[] rows = [.. Enumerable.Range(0, posterior.Laws.Count)];
        var risks =
            Array.ConvertAll(rows, row => posterior.IsHeavyInTail(row) ? double.MaxValue : posterior.RiskOf(row, bandwidth));
        Array.Sort(risks, rows);
        var (spare, first) = (LeftOut * Math.Min(error, 0.1 * posterior.Scale) * posterior.Slope, 0);
        while (first < rows.Length - RoundSchedule.LeastRows && (spare -= risks[first]) > 0) first++;
        return [.. rows[first..].OrderBy(row => posterior.Laws.Proxy[row]).ThenBy(row => row)];
    }

    /// <summary>
    /// A row's paths. Half of the bandwidth's square is to be the row's own noise. Where loading costs more than those paths,
    /// their number is the geometric mean of the two.
    /// </summary>
    private long PathsOf(int row, double bandwidth)
    {
        var worth = 2 * posterior.Laws.Noise.ToPlanFor(row) / (bandwidth * bandwidth);
        var paths = NearPowerOfTwo(Math.Max(worth, Math.Sqrt(worth * tau)));

        // Sobol points reach that noise with fewer. Rounding to a power of two leaves random paths as far short of it.
        while (gains.Worth(paths) > paths && Math.Sqrt(2) * gains.Worth(paths / 2) > worth) paths /= 2;
        return Math.Min(problem.MostPaths, Math.Max(LeastPaths, paths));
    }
}
