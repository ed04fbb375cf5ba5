using Mlmc.Numerics;
using Mlmc.Planning;
using Mlmc.Proposals;
using Mlmc.Samples;

namespace Mlmc.Steps;

/// <summary>
/// Finds an atom that is too small to show through the inner noise. An atom is a region of scenarios over which the loss is
/// flat. So scenarios near the threshold are moved a little, and drawn again on common random numbers. The noise then
/// cancels in the difference, and a scenario whose loss doesn't change lies in such a region.
/// </summary>
internal static class AtomProbe
{
    /// <summary>The scenarios nearest the threshold that are moved, and the paths of each.</summary>
    public const int Scenarios = 192, Paths = 8;

    /// <summary>The atom's loss is measured on this many flat scenarios, with this many paths each.</summary>
    private const int LocatingScenarios = 32, LocatingPaths = 256;

    /// <summary>How far a scenario is moved, in standard deviations of its normals.</summary>
    private const double StepLength = 0.002;

    /// <summary>A change in the loss counts as none below this share of the typical change, plus its noise.</summary>
    private const double FlatShare = 0.02;

    /// <summary>Where that limit passes this share of the typical change, the noise hides whether the loss is flat.</summary>
    private const double MostUsableShare = 0.125;

    /// <summary>What a probe costs at most.</summary>
    public static double Cost(double tau) => (4 * Scenarios * (tau + Paths)) + (LocatingScenarios * (tau + LocatingPaths));

    /// <summary>The first target that a small atom can move: a VaR or a probability. It hardly moves a kink's mean.</summary>
    public static Target? TargetAmong(IEnumerable<Target> targets) =>
        targets.FirstOrDefault(target => target is { IsKink: false, Function: null });

    /// <summary>Adds any atom to the findings. None shows where the paths' own jumps would hide it.</summary>
    /// <param name="halves">A round.</param>
    /// <param name="scenarioAt">The scenario of a row. If it lacks its normals, they are asked for.</param>
    /// <param name="threshold">Where to look.</param>
    public static Procedure<PointMass?> Find(HalfMeans halves, Func<int, Scenario> scenarioAt, double threshold)
    {
        int[] byDistance = [.. Enumerable.Range(0, halves.Count).OrderBy(row => Math.Abs(halves.Mean(row) - threshold))];

        // An atom at a cap can hold all the nearest scenarios, so an eighth of those moved are spread over the rest, to show
        // what a loss that isn't flat does.
        int[] near = [.. byDistance.Take(Scenarios * 7 / 8)];
        var spread = Enumerable.Range(1, Scenarios / 8).Select(at => byDistance[(at * halves.Count * 8 / Scenarios) - 1]);
        int[] rows = [.. near, .. spread];
        Revisited chosen = new([.. rows.Select(scenarioAt)]) { ListsNormals = true };
        return from scenarios in chosen.Scenarios[0].Normals is []
                   ? Procedure.Draw(new(chosen, 2, 2)).Select(listed => listed.Scenarios!)
                   : Procedure.Return(chosen.Scenarios.ToArray())
               from atom in FindAmong(halves, rows, near.Length, scenarios, threshold)
               from findings in Procedure.Record(known => known with { Atom = atom ?? known.Atom })
               select atom;
    }

    private static Procedure<PointMass?> FindAmong(HalfMeans halves, int[] rows, int near, Scenario[] scenarios, double threshold)
    {
        var towardLargerLosses = new WeightedPoints(
            [.. scenarios.Select(scenario => scenario.Normals)],
            [.. rows.Select(row => halves.Mean(row) > threshold ? 1 : 1e-9)]).Moments().Means;
        SampleRequest Moved(Func<double[], double[]> move) =>
            new(new Revisited([.. scenarios.Select(one => one with { Normals = move(one.Normals) })]), Paths, 2);

        // In a tail the loss grows away from the origin, and in the body it grows toward the scenarios with larger losses.
        // Its slope can vanish by chance along one of those directions, so a flat scenario must be flat along both.
        return Procedure.DrawTogether(
        [
            Moved(point => point), Moved(point => StepAlong(point, point)), Moved(point => StepAlong(point, towardLargerLosses)),
        ]).Then(answers =>
        {
            var (outward, upward) = (Unchanged(answers[0], answers[1]), Unchanged(answers[0], answers[2]));
            int[] flat = [.. Enumerable.Range(0, near).Where(at => outward[at] && upward[at])];
            var probedReach = Math.Abs(halves.Mean(rows[near - 1]) - threshold);
            return flat.Length < 2 ? Procedure.Return<PointMass?>(null) : Locate(flat, probedReach);
        });

        Procedure<PointMass?> Locate(int[] flat, double probedReach) =>
            from located in Procedure.Draw(new(
                new Revisited([.. Enumerable.Range(0, LocatingScenarios).Select(at => scenarios[flat[at % flat.Length]])]),
                LocatingPaths,
                2))
            let offset = Moments.Of(Array.ConvertAll(located.Paired().Losses[0], mean => mean - threshold)).SampleMean
            let mass = Mass(halves, Array.ConvertAll(flat, at => rows[at]), probedReach, offset.Value)
            select (PointMass?)new(threshold + offset.Value, offset.Error, mass);
    }

    /// <summary>
    /// The flat scenarios' weight, plus two standard errors. It is divided by the chance that noise leaves one of the atom's
    /// scenarios among those that were probed, which lie within some reach of the threshold.
    /// </summary>
    private static double Mass(HalfMeans halves, int[] flat, double probedReach, double offset)
    {
        var (noise, reach) = (Math.Sqrt(flat.Average(halves.NoiseSquare)), probedReach - Math.Abs(offset));
        var probed = noise > 0
            ? Math.Max(0.1, Portable.NormalCdf(reach / noise) - Portable.NormalCdf((-reach - (2 * Math.Abs(offset))) / noise))
            : 1;
        return Math.Min(1, flat.Sum(halves.Weight) / halves.Count / probed * (1 + (2 / Math.Sqrt(flat.Length))));
    }

    private static double[] StepAlong(double[] point, double[] direction)
    {
        var length = Math.Sqrt(direction.Sum(value => value * value)) + 1e-300;
        return [.. point.Zip(direction, (value, part) => value + (StepLength * part / length))];
    }

    /// <summary>
    /// The typical change is the 94th percentile, which is a moving scenario's even if all the near ones are flat.
    /// </summary>
    private static bool[] Unchanged(BlockMeans before, BlockMeans after)
    {
        double[] Change(int half) => [.. after.Losses[half].Zip(before.Losses[half], (moved, still) => moved - still)];
        var change = new HalfMeans(Change(0), Change(1), before.FirstShare);
        double[] sizes = [.. Enumerable.Range(0, change.Count).Select(row => Math.Abs(change.Mean(row)))];
        var typical = sizes.Order().ElementAt(sizes.Length * 15 / 16);
        var noise = Math.Sqrt(Enumerable.Range(0, change.Count).Average(change.NoiseSquare));
        var limit = (FlatShare * typical) + (3 * noise);
        return Array.ConvertAll(sizes, size => size < limit && limit < MostUsableShare * typical);
    }
}
