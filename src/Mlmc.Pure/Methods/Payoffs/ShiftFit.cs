using Mlmc.Numerics;
using Mlmc.Proposals;

namespace Mlmc.Methods.Payoffs;

/// <summary>What some hits have led to.</summary>
/// <param name="Shifts">One for each direction that matters.</param>
/// <param name="Unexplained">The hits that have no shift, and aren't known to be harmless.</param>
/// <param name="Lost">The mean of those shifts' payoffs where the model fails.</param>
internal sealed record FittedShifts(ImmutableList<PathShift> Shifts, Hit[] Unexplained, double Lost);

/// <summary>Walks from one hit after another to its design point, and keeps the directions whose payoffs matter.</summary>
/// <param name="tester">Runs the paths.</param>
/// <param name="negligibleMean">Payoffs whose means add up to less change nothing.</param>
internal sealed class ShiftFit(PathTester tester, double negligibleMean)
{
    /// <summary>
    /// The fit gives up once more walks have led nowhere than to a shift, by this many,
    /// and those have taken as many paths as the widened round.
    /// </summary>
    private const int MostFruitless = 3, FruitlessPaths = 4096;

    /// <summary>A direction is judged in the scenarios of this many of its hits.</summary>
    private const int JudgedHits = 16;

    /// <summary>
    /// The hits of a harmless direction count as harmless if they are this many. With fewer, it may be one of countless
    /// directions that matter together, as around a sphere.
    /// </summary>
    private const int LeastToClear = 3;

    /// <summary>Each shift costs every path an exponential.</summary>
    private const int MostShifts = 256;

    /// <param name="hits">The most prominent first.</param>
    public Procedure<FittedShifts> Explain(Hit[] hits) => Go(new(new([], [], 0), hits, 0, 0), hits.Length);

    private static bool IsKnown(double[] direction, ImmutableList<PathShift> found) => found.Exists(shift =>
        shift.Draws.Select((draw, at) => direction[draw] * shift.Steps[at]).Sum()
            > DesignPoint.SameDirection * Math.Sqrt(shift.Steps.Sum(step => step * step)));

    private Procedure<FittedShifts> Go(Walks walks, int allHits)
    {
        var (fit, left, fruitless, wasted) = walks;
        var ended = fit with { Unexplained = [.. fit.Unexplained, .. left] };
        var givesUp = fruitless >= MostFruitless + fit.Shifts.Count && wasted >= FruitlessPaths;
        if (left is [] || givesUp || fit.Shifts.Count == MostShifts) return ended;

        // After a walk that led nowhere, the next hit lies a golden ratio further on, where it may be of another kind.
        var hit = left[(int)(fruitless * 0.618 % 1 * left.Length)];
        var next = from before in Procedure.State
                   from direction in new DesignPoint(tester, hit.Row).DirectionFrom(hit.Normals)
                   from own in ExplainedBy(direction, hit, left)
                   from judged in Judge(fit, direction, own, (double)own.Length / allHits)
                   from after in Procedure.State
                   select (Walks?)(judged.Shifts.Count > fit.Shifts.Count
                       ? new(judged, [.. left.Except(own)], fruitless, wasted)
                       : new(judged, [.. left.Except(own)], fruitless + 1, wasted + after.InnerSamples - before.InnerSamples));
        return next.OrElse(_ => Procedure.Return<Walks?>(null)).Then(more => more is null ? ended : Go(more, allHits));
    }

    /// <summary>A hit, and those others that pay by their part along its direction alone.</summary>
    private Procedure<Hit[]> ExplainedBy(double[] direction, Hit first, Hit[] hits)
    {
        var along = Array.FindAll(hits, hit => hit != first && Vectors.Dot(hit.Normals, direction) > 1);
        double[] Projected(Hit hit) => Vectors.Times(direction, Vectors.Dot(hit.Normals, direction));
        return tester.Pay(Array.ConvertAll(along, hit => hit.Row), Array.ConvertAll(along, Projected))
            .Select(pays => along.Where((_, at) => pays[at]).Prepend(first).ToArray());
    }

    /// <summary>Adds the shift that suits the scenarios in which a direction's payoff matters, if there are any.</summary>
    /// <param name="fit">What is known so far.</param>
    /// <param name="direction">A unit vector.</param>
    /// <param name="hits">The hits that the direction explains.</param>
    /// <param name="share">Their share of all the hits. A payoff with many causes is that much larger than each.</param>
    private Procedure<FittedShifts> Judge(FittedShifts fit, double[] direction, Hit[] hits, double share)
    {
        var unexplained = fit with { Unexplained = [.. fit.Unexplained, .. hits] };
        if (direction.All(part => part == 0)) return unexplained;
        if (IsKnown(direction, fit.Shifts)) return fit;
        Hit[] judged = [.. Places.EvenSteps(hits.Length, JudgedHits).Select(at => hits[at]).DistinctBy(hit => hit.Row)];
        return PayoffProfile.Along(direction, tester, judged).Select(profiles =>
        {
            bool Matters(PayoffProfile one, int at) => one.RulesVariance && one.Mean > negligibleMean * share
                && Math.Abs(one.Size) > tester.LeastPayoff(judged[at].Row);
            var (matter, isUnsound) = (profiles.Where(Matters).ToArray(), profiles.Any(one => one.IsUnsound));
            if (isUnsound || matter is []) return isUnsound || hits.Length < LeastToClear ? unexplained : fit;

            var (distance, size) = (matter.Average(one => one.Distance), matter.Average(one => Math.Abs(one.Size)));
            ImmutableArray<int> draws = [.. Enumerable.Range(0, direction.Length).Where(at => direction[at] != 0)];
            PathShift shift = new(
                draws, [.. draws.Select(at => distance * direction[at])],
                Math.CopySign(size, matter[0].Size), matter.Average(one => one.Mean) / size);
            return fit with { Shifts = fit.Shifts.Add(shift), Lost = fit.Lost + matter.Average(one => one.Lost) };
        });
    }

    /// <param name="Fit">What the walks so far have led to.</param>
    /// <param name="Left">The hits that are still to be tried.</param>
    /// <param name="Fruitless">How many walks led to no shift.</param>
    /// <param name="Wasted">The paths that those walks took.</param>
    private sealed record Walks(FittedShifts Fit, Hit[] Left, int Fruitless, long Wasted);
}
