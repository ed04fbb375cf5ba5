namespace Mlmc.Methods.Proxy;

/// <summary>What one round aims for, in the unit of the loss.</summary>
/// <param name="Bandwidth">b: the smoothing bandwidth.</param>
/// <param name="SamplingError">The standard error of the round's measured sum.</param>
/// <param name="FewestRows">The rows that it draws, however small that error already is.</param>
internal readonly record struct RoundAim(double Bandwidth, double SamplingError, double FewestRows);

/// <summary>
/// How the rounds close in on an error. The bandwidth falls by equal factors, from the tail's scale to the last one.
/// </summary>
/// <param name="posterior">What is known of the target.</param>
/// <param name="round">The round's number, from 2 up.</param>
/// <param name="rounds">The number of rounds, with the survey.</param>
internal abstract class RoundSchedule(Posterior posterior, int round, int rounds)
{
    /// <summary>The fewest rows of a band, and of a last sample. The benchmark's insurer at a tight goal needs them.</summary>
    public const int LeastRows = 48;

    /// <summary>
    /// The fewest rows of the last two training rounds together, from which the misfit is learnt. They miss a region that holds
    /// 1% of the rows, as in the benchmark's specks-low, once in 150 runs.
    /// </summary>
    public const int TrainingRows = 500;

    protected Posterior Posterior => posterior;

    protected int RoundsLeft => rounds - round;

    protected int UsualRows => RoundsLeft == 0 ? LeastRows : TrainingRows / Math.Min(2, rounds - 2);

    public abstract RoundAim For(double error);

    protected double BandwidthBefore(double last, double error)
    {
        var progress = (round - 1.0) / (rounds - 1);
        return Math.Pow(last, progress) * Math.Pow(Math.Sqrt(2) * Math.Max(posterior.Scale, error), 1 - progress);
    }
}

/// <summary>The rounds on a user's table, whose own value is the answer.</summary>
internal sealed class TableSchedule(Posterior posterior, int round, int rounds) : RoundSchedule(posterior, round, rounds)
{
    /// <summary>
    /// A round may have this many times the sampling error of the next, and so about a fifth of its rows. With the same error
    /// in every training round, the benchmark's misfit3 costs three times as much.
    /// </summary>
    public const double Coarsening = 2.25;

    /// <summary>
    /// In goals: the last round's sampling error. With the risk outside the band, the step's doubt and the bandwidth's, it adds
    /// up to one.
    /// </summary>
    private const double SamplingError = 0.63;

    public override RoundAim For(double error) =>
        new(BandwidthBefore(WidestBandwidth(error), error), error * SamplingError * Math.Pow(Coarsening, RoundsLeft), UsualRows);

    /// <summary>
    /// The most smoothing that can be undone to within an error. No row needs a mean that is finer than the error.
    /// </summary>
    private double WidestBandwidth(double error)
    {
        var bandwidth = Math.Min(Posterior.Scale / 2, Math.Sqrt(error * Posterior.Scale / BandEstimate.StepDoubt));

        // Smoothing hides the order of nearby rows, with the variance 0.23 b / D. This keeps that to a third of the error's
        // square. A stop-loss's D rows leave the variance b² / 2D even if all are run, which this keeps to half of that square.
        var rows = Posterior.Slope / Posterior.Place.Weight;
        bandwidth = Math.Min(bandwidth, Posterior.Target.IsStopLoss ? error * Math.Sqrt(rows) : 1.4 * error * error * rows);
        return Math.Max(bandwidth, Math.Sqrt(2) * error);
    }
}
