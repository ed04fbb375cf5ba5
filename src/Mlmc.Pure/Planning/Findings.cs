namespace Mlmc.Planning;

/// <summary>
/// What pilots have learnt about a model. A method that declines hands its findings to the next,
/// and the intervals allow for them.
/// </summary>
internal sealed record Findings
{
    /// <summary>
    /// The bias, as a share of the goal's error, that takes half of the squared error.
    /// A probe that shows less calls for no more paths.
    /// </summary>
    public const double ToleratedBias = 0.7;

    public static Findings None { get; } = new();

    /// <summary>An opaque identity of the model that the findings are about.</summary>
    public string Subject { get; init; } = "";

    /// <summary>Whether all the paths of a scenario gave the same loss, in every round and in the probe.</summary>
    public bool Noiseless { get; init; }

    /// <summary>The fewest paths at which no single jump moves a mean by more than the tail's scale.</summary>
    public double PathsForJumps { get; init; }

    /// <summary>The fewest paths that may resolve a sharp mode near the threshold, or any bias that fewer paths showed.</summary>
    public double PathsForMode { get; init; }

    /// <summary>How many paths near the threshold were searched for rare jumps.</summary>
    public long SearchedPaths { get; init; }

    public PayoffFindings Payoffs { get; init; } = PayoffFindings.None;

    /// <summary>
    /// For a first target whose bias is measured: that bias over the difference between the halves and the mean.
    /// </summary>
    public double? BiasPerDifference { get; init; }

    /// <summary>How large a probe has shown that the bias on the mean of the first target's f may be.</summary>
    public double Bias { get; init; }

    /// <summary>An atom near the threshold of the first VaR or probability.</summary>
    public PointMass? Atom { get; init; }

    /// <summary>The fewest paths that a plan's top level needs, for jumps and for a mode alike.</summary>
    public double LeastPaths => Math.Max(PathsForJumps, PathsForMode);

    /// <summary>
    /// Whether no sharp mode was seen. Beside one, the tail's shape says little about the bias, which must be measured.
    /// </summary>
    public bool IsSmooth => PathsForMode == 0;

    public Findings WithJumps(double paths) => this with { PathsForJumps = Math.Max(PathsForJumps, paths) };
}

/// <summary>An atom: a loss that has a probability of its own.</summary>
/// <param name="Loss">The loss at which the atom lies.</param>
/// <param name="Error">The standard error of that loss.</param>
/// <param name="Mass">An upper estimate of the atom's probability.</param>
internal sealed record PointMass(double Loss, double Error, double Mass)
{
    /// <summary>Normal noise carries under 1% of an atom further than this many deviations to one side.</summary>
    public const double NoiseDeviations = 2.5;

    /// <summary>Whether inner noise of some deviation can carry part of the atom across a threshold.</summary>
    public bool Reaches(double threshold, double noise) =>
        noise > 0 && Math.Abs(Loss - threshold) < (NoiseDeviations * noise) + (3 * Error);
}
