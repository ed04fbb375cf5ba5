using System.Numerics;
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
    /// <summary>How many scenarios are moved, and the paths of each.</summary>
    public const int Scenarios = 192, Paths = 8;

    /// <summary>The atom's loss is measured on this many flat scenarios, with this many paths each.</summary>
    private const int LocatingScenarios = 32, LocatingPaths = 256;

    /// <summary>How far a scenario is moved, in standard deviations of its normals.</summary>
    private const double StepLength = 0.002;

    /// <summary>
    /// A scenario may be flat if its change is below the first share of the typical change, plus its noise. It is confirmed as
    /// flat below the second share. That share is above the rounding of doubles, and below the share of <see cref="StepLength"/>²
    /// at an inflection.
    /// </summary>
    private const double FlatShare = 0.02, RoundingShare = 1e-7;

    /// <summary>
    /// Where the limit for a flat scenario passes this share of the typical change, the noise hides whether the loss is flat.
    /// </summary>
    private const double MostUsableShare = 0.125;

    /// <summary>
    /// Where a path changes only by rare jumps, as a count does, the step is this many times longer. A scenario then gets the
    /// paths that measure its change to a fifth, if those aren't too many, and is flat below a third of the usual change. The
    /// benchmark's atom-small sets them.
    /// </summary>
    private const double LongStep = 5, JumpyNoise = 0.2, MostJumpyPaths = 512, JumpyShare = 1.0 / 3;

    /// <summary>A loss that no move of this many deviations changes has a cause other than the normals.</summary>
    private const double LongestStep = 1.1;

    /// <summary>The fewest scenarios that must move. Digital payoffs rarely move both halves in all of so many.</summary>
    private const int LeastMoved = 4;

    /// <summary>Draws nothing, and finds no atom.</summary>
    public static Procedure<PointMass?> NotFound { get; } = Procedure.Return<PointMass?>(null);

    /// <summary>About what a probe costs. A loss in steps can take three times as much.</summary>
    public static double Cost(double tau) => (4 * Scenarios * (tau + Paths)) + (2 * LocatingScenarios * (tau + LocatingPaths));

    /// <summary>
    /// The first target that a small atom can move: a VaR or a probability. An atom hardly moves an ES or an excess.
    /// </summary>
    public static Target? TargetAmong(IEnumerable<Target> targets) =>
        targets.FirstOrDefault(target => target is { IsStopLoss: false, Function: null });

    /// <summary>Adds any atom to the findings. None shows where the paths' own jumps would hide it.</summary>
    /// <param name="problem">
    /// What the user asked for. Users put thresholds on atoms, so a probability is worth more paths where jumps would hide one.
    /// </param>
    /// <param name="halves">A pilot's round.</param>
    /// <param name="scenarioAt">The scenario of a row. If it lacks its normals, they are asked for.</param>
    /// <param name="threshold">Where to look.</param>
    public static Procedure<PointMass?> Find(
        EstimationProblem problem, HalfMeans halves, Func<int, Scenario> scenarioAt, double threshold)
    {
        int[] byDistance = [.. Enumerable.Range(0, halves.Count).OrderBy(row => Math.Abs(halves.Mean(row) - threshold))];

        // An atom at a cap can hold all the nearest scenarios, so an eighth of those moved are spread over the rest, to show
        // what a loss that isn't flat does.
        int[] near = [.. byDistance.Take(Scenarios * 7 / 8)];
        var spread = Enumerable.Range(1, Scenarios / 8).Select(at => byDistance[(at * halves.Count * 8 / Scenarios) - 1]);
        int[] rows = [.. near, .. spread];
        Revisited chosen = new([.. rows.Select(scenarioAt)]) { ListsNormals = true };
        return from scenarios in chosen.Scenarios[0].Normals is []
                   ? Procedure.Draw(new SampleRequest(chosen, 2, 2)).Select(listed => listed.Scenarios!)
                   : Procedure.Return(chosen.Scenarios.ToArray())
               from state in Procedure.State
               let spare = problem.FirstTarget.IsProbability ? problem.Allowance(state, Paths) / 10 : 0
               from atom in FindAmong(halves, rows, near.Length, scenarios, threshold, spare)
               from findings in Procedure.Record(known => known with { Atom = atom ?? known.Atom })
               select atom;
    }

    private static Procedure<PointMass?> FindAmong(
        HalfMeans halves, int[] rows, int near, Scenario[] scenarios, double threshold, double spare)
    {
        var towardLargerLosses = new WeightedPoints(
            [.. scenarios.Select(scenario => scenario.Normals)],
            [.. rows.Select(row => halves.Mean(row) > threshold ? 1 : 1e-9)]).Moments().Means;

        // In a tail the loss grows away from the origin, and in the body it grows toward the scenarios with larger losses.
        // Its slope can vanish by chance along one of those directions, so a flat scenario must be flat along both.
        return Procedure.DrawTogether(
        [
            Moved(scenarios, Paths, point => point),
            Moved(scenarios, Paths, point => StepAlong(point, point)),
            Moved(scenarios, Paths, point => StepAlong(point, towardLargerLosses)),
        ]).Then(answers =>
        {
            var (outward, upward) = (Change(answers[0], answers[1]), Change(answers[0], answers[2]));
            if (Typical(outward) == 0 && Typical(upward) == 0) return AmongSteps(8);
            var flat = Unchanged(outward, FlatShare, Typical(outward)).Intersect(Unchanged(upward, FlatShare, Typical(upward)));
            var (signal, noise) = (upward.Means().Take(near).Average(), Enumerable.Range(0, near).Average(upward.NoiseSquare));

            // Where a path's change is a rare jump, its relative variance falls as the step grows.
            var paths = Paths * noise / Math.Pow(JumpyNoise * signal, 2) / LongStep;
            return paths > Paths && signal > 0 && paths <= MostJumpyPaths && 4 * Scenarios * paths < spare
                ? AmongJumps((int)BitOperations.RoundUpToPowerOf2((uint)paths))
                : Confirm([.. flat.Where(at => at < near)], Typical(outward));
        });

        // No loss has moved, so the step grows until some do. An edge between two steps of the law moves both halves of a
        // scenario's paths, where a digital payoff's first jumps move only one.
        Procedure<PointMass?> AmongSteps(double steps)
        {
            Scenario Stepped(Scenario one) => one with { Normals = StepAlong(one.Normals, towardLargerLosses, steps) };
            return steps * StepLength > LongestStep
                ? NotFound
                : HalvesMoved(scenarios, Array.ConvertAll(scenarios, Stepped)).Then(moved =>
                    moved.Count(count => count > 0) < LeastMoved ? AmongSteps(8 * steps)
                    : moved.Contains(1) ? NotFound
                    : HalvesMoved(scenarios, [.. scenarios[1..], scenarios[0]]).Then(AmongTies));
        }

        // Scenarios on one step tie with each other. Fresh paths show which step is nearest to the threshold.
        Procedure<PointMass?> AmongTies(int[] moved)
        {
            int[] tied = [.. Enumerable.Range(0, near).Where(at => moved[at] == 0)];
            if (tied.Length < 2) return NotFound;
            return Procedure.Draw(Moved(ToLocate(tied), LocatingPaths, point => point)).Select(means =>
            {
                var (losses, noise) = (means.Halves().Means(), Math.Sqrt(means.Noises().Average()));
                var nearest = losses.MinBy(loss => Math.Abs(loss - threshold));
                double[] onStep = [.. losses.OrderBy(loss => Math.Abs(loss - nearest))
                    .TakeWhile((loss, rank) => rank < 2 || Math.Abs(loss - nearest) < 4 * noise)];
                return (PointMass?)Measure(tied, onStep);
            });
        }

        Scenario[] ToLocate(int[] flat) =>
            [.. Enumerable.Range(0, LocatingScenarios).Select(at => scenarios[flat[at % flat.Length]])];

        Procedure<PointMass?> AmongJumps(int paths)
        {
            double[] Stepped(double[] point) => StepAlong(point, towardLargerLosses, LongStep);
            Procedure<(HalfMeans Still, HalfMeans Change)> Changes(Scenario[] some, int each) =>
                Procedure.DrawTogether([Moved(some, each, point => point), Moved(some, each, Stepped)])
                    .Select(answers => (answers[0].Halves(), Change(answers[0], answers[1])));
            return Changes(scenarios[..near], paths).Then(first =>
            {
                var usual = first.Change.Means().Average();
                int[] flat = [.. Enumerable.Range(0, near).Where(at => Math.Abs(first.Change.Mean(at)) < JumpyShare * usual)];
                if (flat.Length < 2) return NotFound;
                var again = ToLocate(flat);
                return Changes(again, paths).Select(second => Math.Abs(second.Change.Means().Average()) < JumpyShare * usual
                    ? Measure(flat, second.Still.Means(), seen: 2.0 / 3)
                    : (PointMass?)null);
            });
        }

        // A turning point of a smooth loss is nearly flat too. With many more paths, only an atom's scenarios stay so.
        Procedure<PointMass?> Confirm(int[] flat, double typical)
        {
            if (flat.Length < 2) return NotFound;
            var again = ToLocate(flat);
            return
                from answers in Procedure.DrawTogether(
                    [Moved(again, LocatingPaths, point => point), Moved(again, LocatingPaths, point => StepAlong(point, point))])
                let still = Unchanged(Change(answers[0], answers[1]), RoundingShare, typical).ToArray()
                let moving = Enumerable.Range(0, LocatingScenarios).Except(still).Select(at => flat[at % flat.Length])
                select flat.Take(LocatingScenarios).Except(moving).Count() < 2
                    ? null
                    : Measure([.. flat.Except(moving)], Array.ConvertAll(still, answers[0].Halves().Mean));
        }

        // A long step leaves the atom from about a third of its scenarios, which then go unseen.
        PointMass Measure(int[] flat, double[] losses, double seen = 1)
        {
            var offset = Moments.Of(Array.ConvertAll(losses, loss => loss - threshold)).SampleMean;
            var probedReach = Math.Abs(halves.Mean(rows[near - 1]) - threshold);
            var mass = Mass(halves, Array.ConvertAll(flat, at => rows[at]), probedReach, offset.Value);
            return new(threshold + offset.Value, offset.Error, Math.Min(1, mass / seen));
        }
    }

    /// <summary>For each scenario, how many halves of its paths change when another takes its place.</summary>
    private static Procedure<int[]> HalvesMoved(Scenario[] scenarios, Scenario[] others) =>
        from answers in Procedure.DrawTogether([Moved(scenarios, Paths, point => point), Moved(others, Paths, point => point)])
        let change = Change(answers[0], answers[1])
        select change.First.Zip(change.Second, (one, other) => (one == 0 ? 0 : 1) + (other == 0 ? 0 : 1)).ToArray();

    private static SampleRequest Moved(Scenario[] scenarios, int paths, Func<double[], double[]> move) =>
        new(new Revisited([.. scenarios.Select(one => one with { Normals = move(one.Normals) })]), paths, 2);

    /// <summary>
    /// The atom's probability: the flat scenarios' weight, plus two standard errors. It is divided by the chance that noise
    /// leaves one of the atom's scenarios among those that were probed, which lie within some reach of the threshold.
    /// </summary>
    private static double Mass(HalfMeans halves, int[] flat, double probedReach, double offset)
    {
        var (noise, reach) = (Math.Sqrt(flat.Average(halves.NoiseSquare)), probedReach - Math.Abs(offset));
        var probed = noise > 0
            ? Math.Max(0.1, Portable.NormalCdf(reach / noise) - Portable.NormalCdf((-reach - (2 * Math.Abs(offset))) / noise))
            : 1;
        return Math.Min(1, flat.Sum(halves.Weight) / halves.Count / probed * (1 + (2 / Math.Sqrt(flat.Length))));
    }

    private static double[] StepAlong(double[] point, double[] direction, double steps = 1)
    {
        var length = Math.Sqrt(direction.Sum(value => value * value)) + 1e-300;
        return [.. point.Zip(direction, (value, part) => value + (steps * StepLength * part / length))];
    }

    private static HalfMeans Change(BlockMeans before, BlockMeans after)
    {
        double[] Half(int half) => [.. after.Losses[half].Zip(before.Losses[half], (moved, still) => moved - still)];
        return new(Half(0), Half(1), before.FirstShare);
    }

    /// <summary>The 98th percentile of the changes, which is a moving scenario's even if all the near ones are flat.</summary>
    private static double Typical(HalfMeans change) =>
        Enumerable.Range(0, change.Count).Select(row => Math.Abs(change.Mean(row))).Order().ElementAt(change.Count * 49 / 50);

    /// <summary>The rows whose change is within its noise, and a share of the typical one.</summary>
    private static IEnumerable<int> Unchanged(HalfMeans change, double share, double typical)
    {
        var rows = Enumerable.Range(0, change.Count);
        var limit = (share * typical) + (3 * Math.Sqrt(rows.Average(change.NoiseSquare)));
        return rows.Where(row => Math.Abs(change.Mean(row)) < limit && limit < MostUsableShare * typical);
    }
}
