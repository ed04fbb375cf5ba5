using Mlmc.Estimation;
using Mlmc.Numerics;
using Mlmc.Planning;
using Mlmc.Samples;

namespace Mlmc.Steps;

/// <summary>
/// A probe of single paths of the scenarios near a threshold. Each scenario's paths are compared with its own mean, so
/// scenarios of unequal noise are not taken for jumps.
/// </summary>
internal static class NoiseProbe
{
    /// <summary>
    /// The fewest paths of a scenario. With 48 scenarios, they show an event of probability 2.5e-4 in 95% of probes.
    /// </summary>
    public const int LeastPaths = 256;

    /// <summary>The most paths of a scenario, and of a probe, which is held in memory.</summary>
    private const int MostPaths = 1 << 12, MostProbePaths = 1 << 21;

    /// <summary>A probe grows to this share of the run's cost, as a more precise run is moved by rarer events.</summary>
    public const double Share = 0.025;

    /// <summary>The size of a probe: scenarios of some paths each, within a tenth of what may still be spent.</summary>
    /// <param name="wantedPaths">
    /// The paths of the whole probe. A loss that has shown no noise gets eight times the least number, as its plan would then
    /// give each scenario only one path.
    /// </param>
    /// <param name="hasNoise">Whether any noise was seen near the threshold.</param>
    /// <param name="allowance">The cost that the run may still spend.</param>
    /// <param name="tau">The cost of a scenario.</param>
    /// <returns>Null if too little can be spent.</returns>
    public static (int Scenarios, int Paths)? SizeFor(double wantedPaths, bool hasNoise, double allowance, double tau)
    {
        const int Scenarios = TailShape.LeastNear;
        var wanted = Math.Clamp(wantedPaths, Scenarios * LeastPaths * (hasNoise ? 1 : 8), MostProbePaths);
        var each = Math.Min(Math.Min(wanted / Scenarios, MostPaths), (allowance / 10 / Scenarios) - tau);
        if (each < 8) return null;
        var paths = 1 << int.Log2((int)each);
        return ((int)Math.Max(Scenarios, Math.Min(wanted / paths, allowance / 10 / (tau + paths))), paths);
    }

    /// <summary>Draws the probe, and adds what it shows to the findings.</summary>
    /// <param name="near">Scenarios near the threshold, which are taken at even steps.</param>
    /// <param name="size">From <see cref="SizeFor"/>.</param>
    /// <param name="sobol">Whether each half of a scenario's paths is a Sobol net.</param>
    /// <param name="scale">The tail's scale.</param>
    public static Procedure<BlockMeans> AtThreshold(
        Scenario[] near, (int Scenarios, int Paths) size, bool sobol, double scale)
    {
        var request = Request(near, size) with { NetSize = sobol ? size.Paths / 2 : 0 };
        return from paths in Procedure.Draw(request)
               let noise = Cumulants(paths)
               from findings in Procedure.Record(known => known.WithJumps(PathsForJumps(noise, scale)) with
               {
                   Noiseless = noise.Second == 0 && known.PathsForJumps == 0,
                   SearchedPaths = known.SearchedPaths + request.InnerSamples,
               })
               select paths;
    }

    /// <summary>A probe near a further target's threshold, for jumps alone.</summary>
    public static Procedure<Findings> NearFurther(Scenario[] near, (int Scenarios, int Paths) size, double scale) =>
        Procedure.Draw(Request(near, size)).Then(paths => RecordJumps([Cumulants(paths)], scale));

    /// <summary>
    /// A probe of the scenarios beyond the threshold, whose jumps move a mean excess or a further quantile. Their noise may
    /// differ by orders of magnitude, so each is judged alone.
    /// </summary>
    /// <param name="beyond">Those scenarios, in order of their losses. They are taken at even steps.</param>
    /// <param name="size">From <see cref="SizeFor"/>.</param>
    /// <param name="scale">The tail's scale.</param>
    public static Procedure<Findings> Beyond(Scenario[] beyond, (int Scenarios, int Paths) size, double scale) =>
        beyond.Length == 0 ? Procedure.Found : Procedure.Draw(Request(beyond, size))
            .Then(paths => RecordJumps([.. Enumerable.Range(0, paths.Count).Select(row => Cumulants(paths, row))], scale));

    private static Procedure<Findings> RecordJumps((double Second, double Fourth)[] noises, double scale) =>
        Procedure.Record(known => known.WithJumps(noises.Max(noise => PathsForJumps(noise, scale))) with
        {
            Noiseless = known.Noiseless && noises.All(noise => noise.Second == 0),
        });

    private static SampleRequest Request(Scenario[] among, (int Scenarios, int Paths) size) => new(
        new Revisited([.. Places.EvenSteps(among.Length, size.Scenarios).Select(at => among[at])]),
        size.Paths,
        size.Paths);

    /// <summary>
    /// The paths that a scenario needs for its jumps. Rare jumps of size a, at the rate q, have the cumulants q·aⁿ. So
    /// a = √(κ4 / κ2), and 1 / q is the excess kurtosis. They are tame once one moves a mean by no more than the tail's scale, or
    /// once every scenario has some.
    /// </summary>
    private static double PathsForJumps((double Second, double Fourth) noise, double scale) =>
        noise.Fourth > 0
            ? Math.Min(Math.Sqrt(noise.Fourth / noise.Second) / scale, noise.Fourth / noise.Second / noise.Second)
            : 0;

    /// <summary>The cumulants of one path within its scenario, averaged over the scenarios.</summary>
    private static (double Second, double Fourth) Cumulants(BlockMeans paths)
    {
        var each = Enumerable.Range(0, paths.Count).Select(row => Cumulants(paths, row)).ToArray();
        return (each.Average(one => one.Second), each.Average(one => one.Fourth));
    }

    private static (double Second, double Fourth) Cumulants(BlockMeans paths, int row)
    {
        // Differences from the first path keep a constant exact.
        var values = Array.ConvertAll(paths.Losses, path => path[row] - paths.Losses[0][row]);
        var mean = values.Average();
        var (count, _, squares, _, fourths) = Moments.Of(Array.ConvertAll(values, value => value - mean));
        return (squares / count, (fourths / count) - (3 * Math.Pow(squares / count, 2)));
    }
}
