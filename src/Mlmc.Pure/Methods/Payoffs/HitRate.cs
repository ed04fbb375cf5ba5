using Mlmc.Estimation;
using Mlmc.Numerics;
using Mlmc.Steps;

namespace Mlmc.Methods.Payoffs;

/// <summary>
/// Estimates roughly how likely the payoff of some hits is in plain paths, whatever its shape. The hits are run again with less
/// widening, and the normal score of their rate is extrapolated in one over the deviation:
/// the asymptotic sampling of Bucher (2009).
/// </summary>
/// <param name="tester">Runs the paths.</param>
/// <param name="widenedPaths">The number of widened paths that the hits were found among.</param>
internal sealed class HitRate(PathTester tester, int widenedPaths)
{
    /// <summary>The fall in the deviation from one run to the next, down to 1.25.</summary>
    private const double Step = 0.25;

    /// <summary>
    /// The fewest hits that are run again, and the size of the sample that <see cref="WithoutPileUp"/> judges them by.
    /// </summary>
    private const int LeastHits = 10, PileUpSample = 512;

    /// <summary>That sample can understate a probability this many times, as in the benchmark's tranche.</summary>
    private const double SampleDoubt = 1e4;

    /// <summary>The largest probability that counts as rare. A probe of plain paths sees a likelier payoff.</summary>
    private const double MostRare = 3.0 / (TailShape.LeastNear * NoiseProbe.LeastPaths);

    /// <summary>Hits up to this many times the median one's size are taken to be of one kind.</summary>
    private const double SameKind = 4;

    /// <summary>
    /// Leaves out the usual hits if they are many and yet amount to nothing. Widening brings those about where a
    /// loss adds up many small events, as in a credit portfolio, and no walk from one would lead anywhere.
    /// </summary>
    public Procedure<Hit[]> WithoutPileUp(Hit[] hits, double negligibleMean)
    {
        if (hits.Length < PileUpSample) return hits;
        var median = MedianSize(hits);
        return Probability(Array.FindAll(hits, hit => hit.Size <= SameKind * median), PileUpSample).Select(chance =>
            SampleDoubt * chance * median < negligibleMean ? Array.FindAll(hits, hit => hit.Size > SameKind * median) : hits);
    }

    /// <summary>What the hits' payoff adds to the mean loss, unless it is likely enough for plain paths to show it.</summary>
    public Procedure<double> MeanOfRare(Hit[] hits) =>
        hits is [] ? 0 : Probability(hits, hits.Length).Select(chance => chance < MostRare ? chance * MedianSize(hits) : 0);

    private static double MedianSize(Hit[] hits) => hits.Select(hit => hit.Size).Order().ElementAt(hits.Length / 2);

    /// <summary>
    /// The probability of the hits' payoff in plain paths. The normal score rises along the secant from the first run to the
    /// last, and at least as fast as for a half-space.
    /// </summary>
    private Procedure<double> Probability(Hit[] hits, int most)
    {
        var sample = Array.ConvertAll(Places.EvenSteps(hits.Length, Math.Min(hits.Length, most)), at => hits[at]);
        double Score(double count) => -Portable.NormalQuantile(count * hits.Length / sample.Length / (widenedPaths + 1));
        return Narrowed(new(sample, PayoffSearch.Deviation)).Select(last =>
        {
            var (score, gone) = (Score(Math.Max(last.Hits.Length, 0.5)), (1 / last.Deviation) - (1 / PayoffSearch.Deviation));
            var slope = Math.Max(gone > 0 ? (score - Score(sample.Length)) / gone : 0, score * last.Deviation);
            return Portable.NormalCdf(-score - (slope * (1 - (1 / last.Deviation))));
        });
    }

    private Procedure<Paying> Narrowed(Paying run)
    {
        if (run.Hits.Length < LeastHits || run.Deviation == 1 + Step) return run;
        var less = run.Deviation - Step;
        var paths = Array.ConvertAll(run.Hits, hit => Vectors.Times(hit.Normals, less / PayoffSearch.Deviation));
        return tester.Pay(Array.ConvertAll(run.Hits, hit => hit.Row), paths)
            .Then(pays => Narrowed(new([.. run.Hits.Where((_, at) => pays[at])], less))).OrElse(_ => run);
    }

    /// <summary>The hits that still pay at a deviation.</summary>
    private sealed record Paying(Hit[] Hits, double Deviation);
}
