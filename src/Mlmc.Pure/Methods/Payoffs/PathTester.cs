using Mlmc.Numerics;
using Mlmc.Planning;
using Mlmc.Samples;

namespace Mlmc.Methods.Payoffs;

/// <summary>
/// Runs paths with normals of our choice in some scenarios, and says which pay: their loss lies far from that of plain paths.
/// </summary>
/// <param name="scenarios">The scenarios that are searched.</param>
/// <param name="plain">The means of their plain paths.</param>
/// <param name="plainPaths">How many plain paths each scenario had.</param>
/// <param name="costLimit">A request that would take the state's cost past this is declined.</param>
internal sealed class PathTester(FixedScenarios scenarios, HalfMeans plain, long plainPaths, double costLimit)
{
    /// <summary>
    /// A payoff is large at this many times the range of the middle 90% of the losses. A few dozen plain paths average out a
    /// smaller one, such as that of the benchmark's digital95.
    /// </summary>
    private const double LargeInRanges = 5;

    /// <summary>
    /// A large payoff must also pass this many deviations of its own scenario's paths. A scenario's two halves measure that
    /// deviation poorly, so widened normal noise passes it in 8% of the paths.
    /// </summary>
    private const double LargeInDeviations = 16;

    /// <summary>The range of the middle 90% of the scenarios' losses.</summary>
    public double Range { get; } = RangeOf(plain.Means());

    public int Count => scenarios.Count;

    /// <summary>Random numbers that differ from run to run, as the plain paths do.</summary>
    public KeyedNumbers Numbers =>
        new(plain.First.Aggregate(default(StableHash), (sum, loss) => sum.With(BitConverter.DoubleToUInt64Bits(loss))));

    /// <summary>The least size of a payoff in a scenario.</summary>
    public double LeastPayoff(int row) =>
        Math.Max(LargeInRanges * Range, LargeInDeviations * Math.Sqrt(plain.NoiseSquare(row) * plainPaths));

    public double SizeOf(int row, double loss) => Math.Abs(loss - plain.Mean(row));

    /// <summary>A loss's size, in least payoffs. It is NaN where the model failed.</summary>
    public double Prominence(int row, double loss) => SizeOf(row, loss) / (LeastPayoff(row) + double.Epsilon);

    /// <summary>The losses of each row's paths in turn. They are NaN where the model fails.</summary>
    /// <param name="rows">Places among the scenarios.</param>
    /// <param name="paths">The normals of equally many paths for each.</param>
    public Procedure<double[]> Losses(int[] rows, PointColumns paths) => Procedure.State.Then(state =>
    {
        var each = paths.Count / rows.Length;
        SampleRequest request = new(scenarios.Pick(rows), each, each) { GivenNormals = paths };
        return state.Cost + request.Cost(state.Tau) > costLimit ? new LimitReached() : Procedure.DrawMore(request).Select(means =>
        {
            var losses = new double[paths.Count];
            for (var at = 0; at < losses.Length; at++) losses[at] = means.Losses[at % each][at / each];
            return Array.ConvertAll(losses, loss => double.IsFinite(loss) ? loss : double.NaN);
        });
    });

    /// <summary>Whether each path pays. Each row has equally many of the paths, in turn.</summary>
    public Procedure<bool[]> Pay(int[] rows, double[][] paths) => paths is []
        ? Array.Empty<bool>()
        : Losses(rows, PointColumns.Of(paths)).Select(losses =>
            losses.Select((loss, at) => Prominence(rows[at / (paths.Length / rows.Length)], loss) > 1).ToArray());

    private static double RangeOf(double[] losses)
    {
        Array.Sort(losses);
        return losses[^(1 + (losses.Length / 20))] - losses[losses.Length / 20];
    }

    private sealed record LimitReached : DeclineReason
    {
        public override ImmutableArray<Fault> Faults => [];
    }
}
