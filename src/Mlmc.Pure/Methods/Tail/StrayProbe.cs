using Mlmc.Estimation;
using Mlmc.Planning;
using Mlmc.Proposals;
using Mlmc.Samples;
using Mlmc.Steps;

namespace Mlmc.Methods.Tail;

/// <summary>
/// Gives more paths to strays: unshifted scenarios that seem to lie in the tail, but that the proposal doesn't cover. No fit has
/// seen them, so those that stay there show how much of the tail it misses. The others were carried there by noise.
/// </summary>
/// <param name="problem">What the user asked for.</param>
/// <param name="fit">A fit that has reached the target.</param>
internal sealed class StrayProbe(EstimationProblem problem, TailFit fit)
{
    /// <summary>
    /// Strays are sought in a tail of this many times the probability, as few lie in the true one.
    /// The benchmark's oprisk sets it.
    /// </summary>
    private const double WiderTail = 3;

    /// <summary>
    /// A scenario leaks if its noise can carry it into the tail. Scenarios count as leaking only if they are this many times
    /// noisier than those at the threshold. At half of it, the benchmark's life seems to leak in most runs.
    /// </summary>
    private const double LeakingNoise = 3;

    private readonly TailRound last = fit.Round;

    /// <summary>
    /// Where the wider tail starts, by the scale and by the round's quantile. A gap in the law makes the first too low, and
    /// clipped weights the second, so the higher of the two is taken.
    /// </summary>
    private double WiderThreshold { get; } = Math.Max(
        fit.Round.Threshold - (Math.Log(WiderTail) * fit.Round.Shape.Scale),
        fit.Round.Law.Quantile(Math.Max(0, 1 - (WiderTail * (1 - fit.Round.Level)))));

    /// <summary>The fit, with its strays and its leaks.</summary>
    public Procedure<TailFit> Among(BlockMeans unshifted) => Procedure.State.Then(state =>
    {
        var rows = unshifted.Halves().Times(last.Sign);
        var high = Enumerable.Range(0, rows.Count).Where(row => rows.Mean(row) > WiderThreshold - last.Shape.Noise)
            .OrderByDescending(rows.Mean).Take(rows.Count / 8)
            .Select(row => new Candidate(unshifted.Scenarios![row], (rows.First[row], rows.Second[row]), TailSearch.FirstPaths));
        var uncovered = HeavierThan(last.HeavyWeight, [.. high]).Take(TailShape.LeastNear);
        var allowance = new TailSearch(problem).Allowance(state, last.Paths) / 4;
        var tail = (last.Sign, WiderThreshold, last.Shape.Scale);
        return from again in Confirmation.Of(uncovered, tail, 4 * last.Paths, allowance, problem.Tau)
               from strays in StraysAmong(again, allowance)
               let foreseen = Foreseen(strays)
               select Covering(fit, foreseen) with { Strays = SecondMoment([.. strays.Except(foreseen)]), Leaks = Leaks(again) };
    });

    private static double[] WeightsOf(IEnumerable<Scenario> scenarios, TailFit under) =>
        new MixtureDensity(under.Mixture).Weights(Scenario.ColumnsOf(scenarios));

    private TailFit Covering(TailFit known, Scenario[] strays)
    {
        if (strays is []) return known;
        WeightedPoints points = new(Array.ConvertAll(strays, one => one.Normals), Array.ConvertAll(strays, _ => 1.0));
        return known with { Regions = known.Regions.With(ProposalFit.Clusters(points, last.Gradient())) };
    }

    /// <summary>
    /// The strays whose weights fall tenfold under clusters that are fitted to the other half of them. They share a region, which
    /// those clusters cover, as in the benchmark's masslapse. The others stand for regions still unseen, as in its oprisk.
    /// </summary>
    private Scenario[] Foreseen(Scenario[] strays)
    {
        var bare = fit with { Regions = TailRegions.None };
        Scenario[] Half(int side) => [.. strays.Where((_, at) => at % 2 == side)];
        IEnumerable<Scenario> CoveredOf(int side)
        {
            var (before, after) = (WeightsOf(Half(side), bare), WeightsOf(Half(side), Covering(bare, Half(1 - side))));
            return Half(side).Where((_, at) => after[at] < before[at] / 10);
        }

        return [.. CoveredOf(0), .. CoveredOf(1)];
    }

    private IEnumerable<Candidate> HeavierThan(double weight, ImmutableArray<Candidate> candidates)
    {
        var weights = WeightsOf(candidates.Select(one => one.Scenario), fit);
        return candidates.Where((_, at) => weights[at] > weight);
    }

    /// <summary>A false stray can make a plan a hundred times dearer, so each is confirmed with 16 times the paths.</summary>
    private Procedure<Scenario[]> StraysAmong(ImmutableArray<Candidate> again, double allowance)
    {
        var heavy = HeavierThan(WiderTail * last.HeavyWeight, again);
        Scenario[] seeming = [.. from one in heavy where one.IsBeyond(WiderThreshold) select one.Scenario];
        var request = new TailSearch(problem).InHalves(new Revisited([.. seeming]), 16 * last.Paths);
        return seeming is [] || request.Cost(problem.Tau) > allowance
            ? seeming
            : Procedure.Draw(request).Select(means => means.Halves().Times(last.Sign))
                .Select(rows => seeming.Where((_, row) => rows.Mean(row) > WiderThreshold).ToArray());
    }

    /// <summary>
    /// What the strays add to a term's mean square: their probability times the largest weight. Where that probability passes the
    /// whole tail's, as in the benchmark's fourbranch, they are flukes, and count only by their own weights.
    /// </summary>
    private double SecondMoment(Scenario[] strays) =>
        strays.Length / WiderTail / fit.UnshiftedScenarios is var mass && mass <= last.Shape.Tail
            ? mass / TailFit.ShareForStrays
            : last.Shape.Tail * WeightsOf(strays, fit).Average();

    /// <summary>
    /// How many of the candidates leak. What Sobol points gain at the threshold may not hold far from it, so the noises are those
    /// of random paths.
    /// </summary>
    private int Leaks(ImmutableArray<Candidate> again)
    {
        var noise = Math.Sqrt(again.Select(one => one.Noise * one.Noise * one.Paths / last.Paths).DefaultIfEmpty().Average());
        var usual = Math.Sqrt(last.Shape.Near.Average(last.Halves.NoiseSquare) * fit.Gains.At(last.Paths));

        // A half has √2 times a mean's noise, and gets three of its deviations far in one scenario of a thousand.
        bool Reaches(Candidate one) => !one.IsBeyond(last.Threshold) && one.Loss + (3 * Math.Sqrt(2) * noise) > last.Threshold;
        return noise > LeakingNoise * usual ? again.Count(Reaches) : 0;
    }
}
