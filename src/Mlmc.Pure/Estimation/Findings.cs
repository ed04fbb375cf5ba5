namespace Mlmc.Estimation;

/// <summary>
/// What pilots have learnt about a model. A method that declines hands them to the next, and the intervals allow for them.
/// </summary>
internal sealed record Findings
{
    public static Findings None { get; } = new();

    /// <summary>Whether all the paths of a scenario gave the same loss.</summary>
    public bool Noiseless { get; init; }

    /// <summary>A bound on the skewness of one path, where the paths have jumps.</summary>
    public double Skew { get; init; }

    /// <summary>An atom near the first target's threshold.</summary>
    public PointMass? Atom { get; init; }
}

/// <summary>An atom: a loss that has a probability of its own.</summary>
/// <param name="Loss">Where it lies.</param>
/// <param name="Error">The standard error of that.</param>
/// <param name="Mass">An upper estimate of its probability.</param>
internal sealed record PointMass(double Loss, double Error, double Mass)
{
    /// <summary>Normal noise carries under 1% of an atom further than this many deviations to one side.</summary>
    private const double NoiseDeviations = 2.5;

    /// <summary>Whether inner noise of some deviation can carry part of it across a threshold.</summary>
    public bool Reaches(double threshold, double noise) =>
        noise > 0 && Math.Abs(Loss - threshold) < (NoiseDeviations * noise) + (3 * Error);
}
