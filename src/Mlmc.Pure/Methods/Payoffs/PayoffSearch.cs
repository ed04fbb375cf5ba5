using Mlmc.Numerics;
using Mlmc.Planning;
using Mlmc.Proposals;
using Mlmc.Samples;
using Mlmc.Steps;

namespace Mlmc.Methods.Payoffs;

/// <summary>
/// Looks for rare, large payoffs in the inner paths. Widened draws find them. Their weights are useless in many dimensions, so
/// each hit only leads to its design point, and the mixture shifts the paths there.
/// </summary>
/// <param name="tester">It runs the paths.</param>
/// <param name="dimension">How many draws of a path can be steered.</param>
/// <param name="error">The goal in the unit of the loss, if that is known.</param>
internal sealed class PayoffSearch(PathTester tester, int dimension, double? error)
{
    /// <summary>With draws of twice their deviation, these hit a payoff of probability 1e-8 about ten times.</summary>
    private const int Scenarios = 1024, PathsEach = 4;

    private const double Deviation = 2;

    /// <summary>Fewer would find little that plain paths don't, and the search is then left out.</summary>
    public const int LeastScenarios = 64;

    /// <summary>Shares of a budget. The pilot may take 40% in all.</summary>
    private const double ShareForWidened = 0.05, ShareInAll = 0.2;

    /// <summary>Payoffs whose means add up to less than this share of the goal change nothing.</summary>
    private const double Negligible = 0.05;

    /// <summary>
    /// The default goal, a hundredth of the deviation, beside the range of widened scenarios with a normal loss.
    /// </summary>
    private const double DefaultErrorInRanges = 0.01 / 6.6;

    /// <summary>The search ends after this many more hits have led nowhere than have led to a payoff.</summary>
    private const int MostFruitless = 3;

    /// <summary>A direction is judged in this many scenarios, and a baseline path in that many, against as many rivals.</summary>
    private const int JudgedScenarios = 16, BaselineScenarios = 16;

    /// <summary>Payoffs with a mean of this share of the losses' range can decide which scenarios are the worst.</summary>
    private const double RankingMean = 0.1;

    private const int MostShifts = 256;

    /// <summary>Adds the mixture, if there is a need for one, to the findings. Every later request draws from it.</summary>
    /// <param name="scenarios">Where to look. They are taken at even steps.</param>
    /// <param name="plain">Their plain paths, and how many each had.</param>
    /// <param name="dimension">How many draws of a path can be steered.</param>
    /// <param name="goals">The targets, each with its goal.</param>
    /// <param name="allowance">What the run may still spend.</param>
    public static Procedure<Findings> Among(
        FixedScenarios scenarios,
        (HalfMeans Halves, long Paths) plain,
        int dimension,
        IEnumerable<(Target Target, Goal? Goal)> goals,
        double allowance) => Procedure.State.Then(state =>
    {
        var count = Math.Min(scenarios.Count, ScenariosFor(dimension, allowance, state.Tau));
        if (count < LeastScenarios) return state.Findings;
        var error = goals.Where(one => !one.Target.IsProbability && one.Target.Function is null).Min(one => one.Goal?.Error);
        PathTester tester = new(scenarios, plain.Halves, plain.Paths, state.Cost + (ShareInAll * allowance));
        return new PayoffSearch(tester, dimension, error).Run(EvenSteps(tester.Count, count));
    });

    public static int ScenariosFor(int dimension, double allowance, double tau) =>
        dimension == 0 ? 0 : (int)Math.Min(Scenarios, ShareForWidened * allowance / (tau + PathsEach));

    /// <summary>Some places among a number of them, which repeat if those are too few.</summary>
    public static int[] EvenSteps(int among, int count) =>
        [.. Enumerable.Range(0, count).Select(at => (int)((long)at * among / count))];

    /// <summary>The rule of three, for a payoff beyond a plane in a tenth of the scenarios.</summary>
    private static double UnseenBy(int paths) => Portable.NormalCdf(Deviation * Portable.NormalQuantile(30.0 / paths));

    private Procedure<Findings> Run(int[] rows)
    {
        var paths = Widened(rows.Length * PathsEach);
        Hit HitAt(int at) => new(rows[at / PathsEach], [.. Enumerable.Range(0, dimension).Select(draw => paths[draw][at])]);
        Hit[] HitsIn(double[] losses)
        {
            double Prominence(int at) => tester.Prominence(rows[at / PathsEach], losses[at]);
            var paying = Enumerable.Range(0, losses.Length).Where(at => Prominence(at) > 1);
            return [.. paying.OrderByDescending(Prominence).Select(HitAt)];
        }

        return from hits in tester.Losses(rows, paths).Select(HitsIn)
               from shifts in Explain(hits, hits.Length, [], MostFruitless)
               from baseline in shifts.IsEmpty ? Array.Empty<double>() : BaselinePath()
               from findings in Procedure.Record(known => known with
               {
                   Mixture = shifts.IsEmpty ? null : new([.. shifts], [.. baseline]),
                   PayoffsRankScenarios = shifts.Sum(one => one.Probability * Math.Abs(one.Size)) > RankingMean * tester.Range,
                   UnseenFarPayoff = UnseenBy(paths.Count),
               })
               select findings;
    }

    /// <summary>
    /// A Latin hypercube: each draw takes the same evenly spread values, in one shuffled order from a start of its own.
    /// </summary>
    private PointColumns Widened(int count)
    {
        var (numbers, values) = (tester.Numbers, new double[count]);
        var (order, starts) = (new double[count], numbers.For(1));
        for (var at = 0; at < count; at++)
            (values[at], order[at]) = (Deviation * Portable.FittedQuantile((at + 0.5) / count), numbers.Uniform(at));
        Array.Sort(order, values);
        PointColumns paths = new(new double[count * dimension], count);
        for (var draw = 0; draw < dimension; draw++)
        {
            var start = (int)(starts.Uniform(draw) * count);
            values.AsSpan(start).CopyTo(paths[draw]);
            values.AsSpan(0, start).CopyTo(paths[draw][(count - start)..]);
        }

        return paths;
    }

    /// <summary>
    /// Takes the most prominent hit that no direction explains yet, until there is none or the limit is reached.
    /// </summary>
    private Procedure<ImmutableList<PathShift>> Explain(Hit[] hits, int allHits, ImmutableList<PathShift> found, int patience)
    {
        if (hits is [] || patience == 0 || found.Count == MostShifts) return found;
        var next = from direction in new DesignPoint(tester, hits[0].Row).DirectionFrom(hits[0].Normals)
                   from explained in ExplainedBy(direction, hits)
                   from shift in ShiftAlong(direction, explained, (double)explained.Length / allHits)
                   select new Explained([.. hits.Except(explained)], shift is null || IsKnown(direction, found) ? null : shift);
        return next.Select<Explained?>(step => step).OrElse(_ => Procedure.Return<Explained?>(null))
            .Then(step => step is null ? found
            : step.Shift is { } shift ? Explain(step.Left, allHits, found.Add(shift), patience + 1)
            : Explain(step.Left, allHits, found, patience - 1));
    }

    private static bool IsKnown(double[] direction, ImmutableList<PathShift> found) => found.Exists(shift =>
        shift.Draws.Select((draw, at) => direction[draw] * shift.Steps[at]).Sum()
            > DesignPoint.SameDirection * Math.Sqrt(shift.Steps.Sum(step => step * step)));

    /// <summary>The first hit, and those others that pay by their part along a direction alone.</summary>
    private Procedure<Hit[]> ExplainedBy(double[] direction, Hit[] hits)
    {
        var along = hits[1..].Where(hit => Vectors.Dot(hit.Normals, direction) > 1).ToArray();
        double[] Projected(Hit hit) => Vectors.Times(direction, Vectors.Dot(hit.Normals, direction));
        return tester.Pay(Array.ConvertAll(along, hit => hit.Row), Array.ConvertAll(along, Projected))
            .Select(pays => along.Where((_, at) => pays[at]).Prepend(hits[0]).ToArray());
    }

    /// <summary>The shift that suits the scenarios in which a direction's payoff matters, if there are any.</summary>
    /// <param name="direction">A unit vector.</param>
    /// <param name="hits">Those that it explains.</param>
    /// <param name="share">Their share of all the hits. A payoff with many causes is that much larger than each.</param>
    private Procedure<PathShift?> ShiftAlong(double[] direction, Hit[] hits, double share)
    {
        int[] rows = [.. EvenSteps(hits.Length, JudgedScenarios).Select(at => hits[at].Row).Distinct()];
        var leastMean = Negligible * share * (error ?? (DefaultErrorInRanges * tester.Range));
        return PayoffProfile.Along(direction, tester, rows).Select(profiles =>
        {
            bool Matters(PayoffProfile one, int at) =>
                one.RulesVariance && one.Mean > leastMean && Math.Abs(one.Size) > tester.LeastPayoff(rows[at]);
            if (profiles.Where(Matters).ToArray() is not [_, ..] matter) return null;
            var (distance, size) = (matter.Average(one => one.Distance), matter.Average(one => Math.Abs(one.Size)));
            ImmutableArray<int> draws = [.. Enumerable.Range(0, dimension).Where(at => direction[at] != 0)];
            return new PathShift(
                draws, [.. draws.Select(at => distance * direction[at])],
                Math.CopySign(size, matter[0].Size), matter.Average(one => one.Mean) / size);
        });
    }

    /// <summary>
    /// The path whose loss is most often near the median of some plain ones. The origin is a poor one where many draws each add
    /// a little, as in a large portfolio.
    /// </summary>
    private Procedure<double[]> BaselinePath()
    {
        var numbers = tester.Numbers.For(2);
        double[] Plain(int path) =>
            [.. Enumerable.Range(0, dimension).Select(draw => (path % 2 == 0 ? 1 : -1) * numbers.For(path / 2).Normal(draw))];
        double[][] paths = [new double[dimension], .. Enumerable.Range(0, BaselineScenarios).Select(Plain)];
        var rows = EvenSteps(tester.Count, BaselineScenarios);
        return tester.Losses(rows, PointColumns.Of([.. rows.SelectMany(_ => paths)])).Select(losses =>
        {
            double[] Gaps(double[] own)
            {
                var median = own.Order().ElementAt(own.Length / 2);
                var gaps = Array.ConvertAll(own, loss => Math.Abs(loss - median));
                var all = gaps.Where(double.IsFinite).Sum() + double.Epsilon;
                return Array.ConvertAll(gaps, gap => double.IsNaN(gap) ? 1 : gap / all);
            }

            var gaps = losses.Chunk(paths.Length).Select(Gaps).ToArray();
            return paths[Enumerable.Range(0, paths.Length).MinBy(path => gaps.Sum(own => own[path]))];
        }).OrElse(_ => paths[0]);
    }

    /// <summary>A widened path that pays, in one of the scenarios.</summary>
    private sealed record Hit(int Row, double[] Normals);

    private sealed record Explained(Hit[] Left, PathShift? Shift);
}
