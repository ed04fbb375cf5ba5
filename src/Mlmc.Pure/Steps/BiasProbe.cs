using Mlmc.Estimation;
using Mlmc.Numerics;
using Mlmc.Planning;
using Mlmc.Samples;

namespace Mlmc.Steps;

/// <summary>
/// Measures a plan's bias, whatever its cause. A sample of the scenarios that decide the answer is drawn again with 16 times the
/// plan's paths. Their blocks give the plan's own term 16 times over, and their mean gives a term with far less bias. That is
/// one more antithetic level.
/// </summary>
/// <param name="rows">A pilot's round.</param>
/// <param name="paths">The paths of each scenario in that round.</param>
/// <param name="scenarioAt">The scenario of a row.</param>
/// <param name="target">The first target, which must have a threshold.</param>
/// <param name="threshold">The target's threshold.</param>
internal sealed class BiasProbe(HalfMeans rows, long paths, Func<int, Scenario> scenarioAt, Target target, double threshold)
{
    private const double Tolerated = Findings.ToleratedBias;

    private const int Repeats = 16;

    /// <summary>
    /// The probe's share of the plan's cost. For an indicator in a stratified plan, the probe shows only a gross bias, as when
    /// noise carries heavy scenarios into the tail. A stop-loss payoff's terms differ less, and a multilevel plan has more
    /// scenarios, so there the probe resolves the goal and is worth more.
    /// </summary>
    private const double GrossShare = 0.05, FineShare = 0.2;

    /// <summary>Fewer scenarios don't show the probe's own error, and more would take much memory.</summary>
    private const double LeastScenarios = 32, MostScenarios = 1024;

    /// <summary>
    /// An unclear probe grows by at most this factor.
    /// The benchmark's life needs it at its 30% quantile, where ML2R is off by two goals.
    /// </summary>
    private const double MostGrowth = 9;

    /// <summary>A term of more levels would need thousands of blocks.</summary>
    private const int MostLevels = 6;

    /// <summary>The probe for a round of the tail method.</summary>
    public static BiasProbe On(BlockMeans round, long paths, Target target, double threshold) =>
        new(round.Halves(), paths, row => round.Scenarios![row], target, threshold);

    /// <summary>
    /// Adds the bias to the findings. If it stands out from its error and is too large, this also adds the paths that should
    /// halve it, and returns false. No paths would help at an atom.
    /// </summary>
    public Procedure<bool> Passes(EstimationProblem problem, Plan plan) => Procedure.State.Then(state =>
    {
        var (each, error) = (problem.Tau + (Repeats * plan.Levels[^1].Inner), plan.Epsilon ?? 0);
        var (isFine, atWorst) = (target.IsStopLoss || plan.Proposal is null, BiasAtWorst(plan));
        var share = (isFine ? FineShare : GrossShare) * plan.ExactCost / each;

        // A scenario's part has about the worst bias as its deviation, so this many measure the bias to a quarter of the goal.
        var enough = Math.Clamp(Math.Pow(4 * atWorst / error, 2), LeastScenarios, MostScenarios);
        var count = Math.Min(enough, isFine ? Math.Max(share, LeastScenarios) : share);

        // A sample can have a few scenarios more than were asked for.
        var affordable = (0.98 * (problem.Allowance(state, Repeats * plan.Levels[^1].Inner) - plan.ExactCost) / each) - 3;
        var isFutile = state.Findings is { Noiseless: true } or { Atom: not null } || plan.R > MostLevels;
        if (isFutile || !(count >= LeastScenarios && count <= affordable) || !(atWorst > error / 2))
            return Procedure.Record(known => known with { Bias = 0 }).Select(_ => true);

        // A bias that may matter, but is neither clear nor mere noise, gets twice as many scenarios again.
        bool IsUnclear(SampleMean bias) =>
            Math.Abs(bias.Value) > Math.Max(error / 2, bias.Error) && Math.Abs(bias.Value) < 3 * bias.Error;
        static SampleMean Pooled(SampleMean first, SampleMean second) =>
            new((first.Value + (2 * second.Value)) / 3, (first.Variance + (4 * second.Variance)) / 9);
        Procedure<SampleMean> Clarified(SampleMean bias, double drawn) =>
            isFine && 3 * drawn <= Math.Min(affordable, MostGrowth * count) && IsUnclear(bias)
                ? Measure(plan, 2 * drawn).Then(more => Clarified(Pooled(bias, more), 3 * drawn))
                : bias;
        return from first in Measure(plan, count)
               from bias in Clarified(first, count)
               let size = Math.Abs(bias.Value) > (isFine ? 2 : 3) * bias.Error ? Math.Abs(bias.Value) : 0
               let fails = size > Tolerated * error && plan.K < TailShape.MostPathsGiven(state.Findings)
               let unclear = isFine ? Math.Min(Math.Abs(bias.Value) + bias.Error, Tolerated * error) : 0
               from findings in Procedure.Record(known => known with
               {
                   Bias = size > 0 ? size + bias.Error : unclear,
                   PathsForMode = fails ? Math.Max(plan.K, known.PathsForMode) * (size > 2 * error ? 4 : 2) : known.PathsForMode,
               })
               select !fails;
    });

    /// <summary>
    /// A rough bound on the bias. Under any law, the bias is about the size of the antithetic differences at most, and falls as
    /// the noise does.
    /// </summary>
    private double BiasAtWorst(Plan plan)
    {
        var f = target.Payoff(threshold);
        return Enumerable.Range(0, rows.Count).Average(row => Math.Abs(rows.Term(row, TermRule.Antithetic(), f)))
            * Math.Sqrt(Math.Min(1, (double)paths / plan.Levels[^1].Inner));
    }

    /// <summary>The plan's term is a weighted sum of f at the means of some numbers of blocks.</summary>
    private static (int Blocks, double Weight)[] TermOf(Plan plan) => plan.Richardson
        ? [(1, -1), (2, 2)]
        : [.. plan.Weights.Select((_, level) => (1 << level, plan.NetWeight(level)))];

    /// <summary>The bias on the mean of the target's f, by Horvitz and Thompson's estimator.</summary>
    private Procedure<SampleMean> Measure(Plan plan, double count)
    {
        var (term, f, all) = (TermOf(plan), target.Payoff(threshold), Repeats * plan.Levels[^1].Inner);
        var chances = ChancesFor(count, plan.Levels[^1].Inner / term[^1].Blocks);
        if (chances is null) return default(SampleMean);
        int[] order = [.. Enumerable.Range(0, rows.Count).OrderBy(rows.Mean)];
        var drawn = Array.ConvertAll(Chances.Draw(Array.ConvertAll(order, row => chances[row]), 0.5), at => order[at]);
        SampleRequest request =
            new(new Revisited([.. drawn.Select(scenarioAt)]), all, Repeats * term[^1].Blocks) { NetSize = plan.SobolNetSize };
        return Procedure.Draw(request).Select(means =>
        {
            double Bias(int row, int at)
            {
                var blocks = Array.ConvertAll(means.Losses, block => block[at]);
                double MeanOver(int some) => blocks.Chunk(some).Average(group => f(group.Average()));

                // What bias the mean of all the blocks still has is extrapolated from the top level's.
                var (finest, top) = (MeanOver(blocks.Length), MeanOver(term[^1].Blocks));
                var difference = term.Sum(one => one.Weight * MeanOver(one.Blocks)) - finest - ((finest - top) / (Repeats - 1));
                return rows.Weight(row) * difference / chances[row] / rows.Count;
            }

            double[] parts = [.. drawn.Select(Bias)];
            return new SampleMean(parts.Sum(), parts.Length * Moments.Of(parts).Variance);
        });
    }

    /// <summary>
    /// A row's chance follows what noise can do to its term: more with its weight, and less with its distance from the threshold,
    /// in units of its own noise or the usual one. So a noisy scenario far from a quiet threshold is drawn too.
    /// </summary>
    /// <param name="count">How many to draw.</param>
    /// <param name="fewest">The fewest paths of a mean in the plan's term.</param>
    private double[]? ChancesFor(double count, long fewest)
    {
        double Gap(int row) => Math.Abs(rows.Mean(row) - threshold);
        var usual = Enumerable.Range(0, rows.Count).OrderBy(Gap).Take(TailShape.LeastNear).Average(rows.NoiseSquare);
        double ShareOf(int row)
        {
            var own = (usual + rows.NoiseSquare(row)) / 2;
            var reach = own * (1 + ((double)paths / fewest));
            var size = rows.Weight(row) * (target.IsStopLoss ? Math.Sqrt(own) : 1);
            return reach > 0 ? size / Math.Pow(1 + (Gap(row) * Gap(row) / reach / 4), 3) : 0;
        }

        double[] shares = [.. Enumerable.Range(0, rows.Count).Select(ShareOf)];
        return shares.Max() > 0 ? Chances.Least(shares, chances => chances.Sum() >= count) : null;
    }
}
