namespace Mlmc.Methods.Proxy;

/// <summary>
/// The rounds on a pool. A pool's own error includes what smoothing hides of the rows' order, so only the step that smoothing
/// adds limits the bandwidth.
/// </summary>
internal sealed class PoolSchedule(Posterior posterior, int round, int rounds) : RoundSchedule(posterior, round, rounds)
{
    /// <summary>About the paths of a row in the rounds, at which a limit and the gain of Sobol points are taken.</summary>
    public const int UsualPaths = 64;

    /// <summary>In goals: the most doubt about the step. It leaves three quarters of the squared error for sampling.</summary>
    private const double MostDoubt = 0.5;

    /// <summary>
    /// The last training round has this many times the last round's sampling error, and so a ninth of its cost.
    /// </summary>
    private const double Coarsening = 3;

    /// <summary>
    /// A training round learns the misfit from at least these shares of what the last round and the earlier ones cost. The
    /// benchmark's put and heston set them.
    /// </summary>
    private const double ShareOfLast = 0.15, ShareOfEarlier = 0.3;

    /// <summary>
    /// A last round may always cost about what the search has. A finer bandwidth is the only guard against a kink that the proxy
    /// doesn't show, as in the benchmark's density-step.
    /// </summary>
    private const double CheapRound = 5e4;

    // Each step takes a pass over the pool, and a budget's plan asks for the same ones several times.
    private readonly Dictionary<double, double> unusualSteps = [];

    /// <summary>
    /// The first training round only learns the misfit. Until then that is a guess, and a sampling error would be one too.
    /// </summary>
    public override RoundAim For(double error)
    {
        var last = LastBandwidth(error);
        var bandwidth = Math.Min(BandwidthBefore(last, error), RoundsLeft == 1 ? 2 * last : double.PositiveInfinity);
        var sampling = Math.Sqrt((error * error) - Math.Pow(UsualDoubt(last), 2));
        if (RoundsLeft == 0) return new(bandwidth, sampling, LeastRows);

        // A row costs 2σ² / b², and the last round about 2σ² / ε².
        var earlier = Posterior.Laws.Tally.Paths.Sum() / 2 / Posterior.NoiseNearThreshold;
        var rows = bandwidth * bandwidth * Math.Max(ShareOfLast / error / error, ShareOfEarlier * earlier);
        var most = Math.Max(UsualRows, Posterior.Laws.Count / 16);
        return new(
            bandwidth, RoundsLeft > 1 ? double.PositiveInfinity : Coarsening * sampling, Math.Clamp(rows, LeastRows, most));
    }

    /// <summary>
    /// The last round's bandwidth. It shrinks by √2 at a time until the doubt about the step is small, which takes longer beside
    /// a spike in the density. No row needs a mean that is finer than the error.
    /// </summary>
    public double LastBandwidth(double error)
    {
        var bandwidth = Math.Sqrt(2) * Posterior.Scale;
        var noise = 2 * Posterior.NoiseNearThreshold / Posterior.Laws.Tally.Gains.At(UsualPaths);
        var misfit = Posterior.Laws.Misfit.TypicalVariance(Posterior.Scale);
        bool IsCheap(double finer) =>
            noise * Math.Max(LeastRows / finer / finer, (1 + (2 * misfit / finer / finer)) / error / error) < CheapRound;
        while (bandwidth > 2 * error && (IsCheap(bandwidth / Math.Sqrt(2)) || !IsWithin(bandwidth, MostDoubt * error)))
            bandwidth /= Math.Sqrt(2);
        return Math.Max(bandwidth, Math.Sqrt(2) * error);
    }

    private double UsualDoubt(double bandwidth) => Posterior.StepDoubt * Posterior.UsualStep(bandwidth);

    private bool IsWithin(double bandwidth, double doubt) => UsualDoubt(bandwidth) <= doubt
        && double.Hypot(UsualDoubt(bandwidth), BandEstimate.ShapeDoubt * UnusualStep(bandwidth)) <= doubt;

    /// <summary>How far the expected step is from the usual one, beyond what the pool's own error explains.</summary>
    private double UnusualStep(double bandwidth) => unusualSteps.TryGetValue(bandwidth, out var known)
        ? known
        : unusualSteps[bandwidth] =
            Math.Max(0, Math.Abs(Posterior.ExpectedStep(bandwidth) - Posterior.UsualStep(bandwidth)) - Posterior.TableError);
}
