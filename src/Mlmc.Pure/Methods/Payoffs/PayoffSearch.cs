using Mlmc.Numerics;
using Mlmc.Planning;
using Mlmc.Proposals;
using Mlmc.Samples;

namespace Mlmc.Methods.Payoffs;

/// <summary>A widened path that pays.</summary>
/// <param name="Row">The place of its scenario among those that are searched.</param>
/// <param name="Normals">Its draws.</param>
/// <param name="Size">How far its loss lies from that scenario's.</param>
internal sealed record Hit(int Row, double[] Normals, double Size);

/// <summary>
/// Looks for rare, large payoffs in the inner paths. Widened paths, whose draws have a larger deviation, find them. Such paths'
/// likelihood ratios are useless in many dimensions, so the hits only lead to shifts, from which the mixture is made.
/// </summary>
/// <param name="tester">Runs the paths.</param>
/// <param name="dimension">How many draws of a path can be steered.</param>
/// <param name="error">The goal, in the unit of the loss.</param>
internal sealed class PayoffSearch(PathTester tester, int dimension, double error)
{
    /// <summary>The standard deviation of a widened draw.</summary>
    public const double Deviation = 2;

    /// <summary>Fewer scenarios would find little that plain paths don't, and the search is then left out.</summary>
    public const int LeastScenarios = 64;

    /// <summary>So many paths hit a payoff that has the probability 1e-8 in all the scenarios about ten times.</summary>
    private const int Scenarios = 1024, PathsEach = 4;

    /// <summary>The shares of a budget for the widened paths, and for the whole search. The pilot may take 40% in all.</summary>
    private const double ShareForWidened = 0.05, ShareInAll = 0.2;

    /// <summary>
    /// The default goal is a hundredth of the loss's deviation. The middle 90% of widened normal losses span 6.6 deviations.
    /// </summary>
    private const double DefaultErrorInRanges = 0.01 / 6.6;

    /// <summary>In goals: the mean of a payoff that changes nothing, even once the run is refined tenfold.</summary>
    private const double Negligible = 0.02;

    /// <summary>
    /// In goals: the mean of unmeasured payoffs that is worth a warning. It is known only roughly.
    /// </summary>
    private const double Material = 0.25;

    /// <summary>Payoffs with a mean of this share of the losses' range can decide which scenarios are the worst.</summary>
    private const double RankingMean = 0.1;

    /// <summary>The bound on unseen payoffs holds for those that come in this share of the scenarios, as the tail's do.</summary>
    private const double ShareWithPayoff = 0.1;

    /// <summary>Runs the search, and adds the payoffs to the findings. Every later request draws from their mixture.</summary>
    /// <param name="scenarios">Where to look. They are taken at even steps.</param>
    /// <param name="plain">Their plain paths, and how many each had.</param>
    /// <param name="dimension">How many draws of a path can be steered.</param>
    /// <param name="goals">The targets, each with its goal.</param>
    /// <param name="allowance">What the run may still spend.</param>
    public static Procedure<PayoffFindings> Among(
        FixedScenarios scenarios,
        (HalfMeans Halves, long Paths) plain,
        int dimension,
        IEnumerable<(Target Target, Goal? Goal)> goals,
        double allowance) => Procedure.State.Then(state =>
    {
        var count = Math.Min(scenarios.Count, ScenariosFor(dimension, allowance, state.Tau));
        if (count < LeastScenarios || !goals.All(one => TakesAnyLoss(one.Target, plain.Halves))) return PayoffFindings.None;
        PathTester tester = new(scenarios, plain.Halves, plain.Paths, state.Cost + (ShareInAll * allowance));

        // A loose goal may be refined later, with no new search.
        var error = goals.Where(one => one.Target is { IsProbability: false, Function: null } || one.Target == Target.Mean)
            .Select(one => one.Goal?.Error)
            .Append(DefaultErrorInRanges * tester.Range).Where(size => size > 0).Min();
        return new PayoffSearch(tester, dimension, error ?? 0).Run(Places.EvenSteps(tester.Count, count))
            .Then(found => Procedure.Record(known => known with { Payoffs = found })).Select(known => known.Payoffs);
    });

    public static int ScenariosFor(int dimension, double allowance, double tau) =>
        dimension == 0 ? 0 : (int)Math.Min(Scenarios, ShareForWidened * allowance / (tau + PathsEach));

    /// <summary>
    /// Whether a target's function is defined outside the range of the losses. A weighted path may lie beyond all plain ones, by
    /// as much as they differ. So a function that is defined only where they lie,
    /// such as the logarithm of a likelihood, keeps plain paths.
    /// </summary>
    private static bool TakesAnyLoss(Target target, HalfMeans plain)
    {
        if (target.Function is not { } f) return true;
        var (least, most) = (plain.First.Min(), plain.First.Max());
        try
        {
            return double.IsFinite(f((2 * least) - most)) && double.IsFinite(f((2 * most) - least));
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            return false;
        }
    }

    private Procedure<PayoffFindings> Run(int[] rows)
    {
        var (paths, rate) = (Widened(rows.Length * PathsEach), new HitRate(tester, rows.Length * PathsEach));
        Hit[] HitsIn(double[] losses) =>
        [
            .. from at in Enumerable.Range(0, losses.Length)
               let row = rows[at / PathsEach]
               where tester.Prominence(row, losses[at]) > 1
               orderby tester.Prominence(row, losses[at]) descending
               select new Hit(row, paths.Point(at), tester.SizeOf(row, losses[at])),
        ];

        return from all in tester.Losses(rows, paths).Select(HitsIn)
               from hits in rate.WithoutPileUp(all, Negligible * error)
               from fit in new ShiftFit(tester, Negligible * error).Explain(hits)
               from baseline in fit.Shifts.IsEmpty ? Array.Empty<double>() : BaselinePath.Choose(tester, dimension)
               from unexplained in rate.MeanOfRare(fit.Unexplained)
               select FindingsOf(fit.Shifts, baseline, unexplained + fit.Lost, paths.Count);
    }

    private PayoffFindings FindingsOf(ImmutableList<PathShift> shifts, double[] baseline, double unmeasured, int paths)
    {
        // The rule of three gives the rate of hits that would be missed. The paying region is taken to be a half-space.
        var unseen = Portable.NormalCdf(Deviation * Portable.NormalQuantile(3 / ShareWithPayoff / paths));

        // Where the losses are mostly the payoffs themselves, those set the default goal.
        var found = shifts.Sum(one => one.Probability * Math.Abs(one.Size));
        var isMaterial = unmeasured > Material * (error > 0 ? error : DefaultErrorInRanges * found);
        return new(
            shifts.IsEmpty ? null : new([.. shifts], [.. baseline]),
            isMaterial || dimension == PathMixture.MostDraws ? null : unseen,
            isMaterial ? unmeasured : 0)
        {
            RankScenarios = found > RankingMean * tester.Range,
        };
    }

    /// <summary>
    /// A Latin hypercube: each draw takes the same evenly spread values, in one shuffled order, from a place of its own.
    /// </summary>
    private PointColumns Widened(int count)
    {
        var (numbers, order, keys) = (tester.Numbers, new int[count], new double[count]);
        for (var at = 0; at < count; at++) (order[at], keys[at]) = (at, numbers.Uniform(at));
        Array.Sort(keys, order);
        var values = Array.ConvertAll(order, rank => Deviation * Portable.FittedQuantile((rank + 0.5) / count));
        PointColumns paths = new(new double[count * dimension], count);
        for (var draw = 0; draw < dimension; draw++)
        {
            var start = order[draw % count];
            values.AsSpan(start).CopyTo(paths[draw]);
            values.AsSpan(0, start).CopyTo(paths[draw][(count - start)..]);
        }

        return paths;
    }
}
