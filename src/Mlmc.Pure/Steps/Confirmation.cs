using System.Numerics;
using Mlmc.Estimation;
using Mlmc.Planning;
using Mlmc.Samples;

namespace Mlmc.Steps;

/// <summary>A scenario that a round put in the tail, perhaps by noise alone.</summary>
/// <param name="Scenario">The scenario itself.</param>
/// <param name="Halves">The means of its two halves, times the tail's sign.</param>
/// <param name="Paths">The paths of both halves together.</param>
internal sealed record Candidate(Scenario Scenario, (double First, double Second) Halves, long Paths)
{
    public double Loss => (Halves.First / 2) + (Halves.Second / 2);

    /// <summary>The deviation of its mean, as its halves show it.</summary>
    public double Noise => Math.Abs(Halves.First - Halves.Second) / 2;

    public bool IsBeyond(double threshold) => Loss - Noise >= threshold;

    /// <summary>
    /// If only one half lies in the tail, a jump may have put it there. This many paths would spread that jump so thin that
    /// it moves the mean by one scale.
    /// </summary>
    public double PathsForJump(double threshold, double scale) =>
        Math.Min(Halves.First, Halves.Second) < threshold && Noise > Jumps.Scales * scale && scale > 0
            ? Paths * Noise / scale
            : 0;
}

/// <summary>Gives candidates more paths, to see which truly lie in the tail.</summary>
internal static class Confirmation
{
    /// <summary>
    /// Returns the candidates with the means of their new paths. If a jump put one in the tail and it stays there, the jump is
    /// added to the findings.
    /// </summary>
    /// <param name="candidates">The likeliest first. Those that can't be afforded are left out.</param>
    /// <param name="tail">The tail's sign, its threshold times that sign, and its scale.</param>
    /// <param name="leastPaths">The fewest paths that a candidate gets.</param>
    /// <param name="allowance">The most to spend.</param>
    /// <param name="tau">The cost of a scenario.</param>
    public static Procedure<ImmutableArray<Candidate>> Of(
        IEnumerable<Candidate> candidates,
        (double Sign, double Threshold, double Scale) tail,
        long leastPaths,
        double allowance,
        double tau)
    {
        // Four times the paths for a jump hold four jumps on average, if they are frequent enough to matter.
        long PathsOf(Candidate one) => (long)BitOperations.RoundUpToPowerOf2(
            (ulong)Math.Clamp(4 * one.PathsForJump(tail.Threshold, tail.Scale), leastPaths, Math.Max(leastPaths, 1 << 20)));
        var affordable = new List<Candidate>();
        foreach (var candidate in candidates.Where(one => tau + PathsOf(one) <= allowance))
        {
            affordable.Add(candidate);
            allowance -= tau + PathsOf(candidate);
        }

        var groups = affordable.GroupBy(PathsOf).ToArray();
        if (groups.Length == 0) return ImmutableArray<Candidate>.Empty;

        static Revisited Members(IEnumerable<Candidate> group) => new([.. group.Select(one => one.Scenario)]);
        var requests = groups.Select((group, at) => new SampleRequest(Members(group), group.Key, 2)
        {
            FirstScenario = groups.Take(at).Sum(earlier => earlier.Count()),
        });
        Candidate Again(Candidate one, BlockMeans deep, int row) =>
            new(one.Scenario, (tail.Sign * deep.Losses[0][row], tail.Sign * deep.Losses[1][row]), PathsOf(one));
        return from answers in Procedure.DrawTogether([.. requests])
               let again = groups.Zip(answers, (members, deep) => members.Select((one, row) => Again(one, deep, row)))
                   .SelectMany(members => members).ToImmutableArray()
               let confirmed = groups.SelectMany(members => members).Where((_, at) => again[at].IsBeyond(tail.Threshold))
               from findings in Procedure.Record(known =>
                   confirmed.Aggregate(known, (all, one) => all.WithJumps(one.PathsForJump(tail.Threshold, tail.Scale))))
               select again;
    }
}
