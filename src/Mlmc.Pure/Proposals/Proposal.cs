using Mlmc.Numerics;

namespace Mlmc.Proposals;

/// <summary>
/// Truncated importance sampling, after Ionides (2008): a scenario that reaches the tail counts with at most some weight.
/// Otherwise one that noise or a missed region carries there from the body, with a weight of 10, could outweigh the whole tail.
/// </summary>
/// <param name="Sign">1 for the upper tail, and −1 for the lower.</param>
/// <param name="Threshold">Where the tail starts, times the sign.</param>
/// <param name="Weight">The largest weight of a scenario that has either half's mean beyond the threshold.</param>
internal sealed record WeightLimit(double Sign, double Threshold, double Weight)
{
    /// <summary>The same limit at a larger weight, or none if no scenario can have so much.</summary>
    public WeightLimit? Raised(double weight) => weight < 1 / Proposal.LeastUnshiftedShare ? this with { Weight = weight } : null;
}

/// <summary>Where the tail method draws its scenarios: a mixture of normal laws, whose last part is the unshifted one.</summary>
/// <param name="Components">The normal laws, whose shares sum to 1.</param>
/// <param name="Period">Each run of this many scenarios covers all the strata, with two in each.</param>
internal sealed record Proposal(ImmutableArray<Component> Components, int Period = 2)
{
    /// <summary>At least this share of scenarios is not shifted, which caps every weight at 10.</summary>
    public const double LeastUnshiftedShare = 0.1;

    public int Dimension => Components[0].Direction.Length;

    /// <summary>The mean of each outer normal over the scenarios in the tail, as the pilot saw it.</summary>
    public ImmutableArray<double> TailCentre { get; init; } = [];

    /// <summary>The limit on the weights in the tail, if the plan needs one.</summary>
    public WeightLimit? Limit { get; init; }

    /// <summary>How many unshifted scenarios the pilot looked at.</summary>
    public long UnshiftedScenarios { get; init; }

    /// <summary>The same mixture with no strata, so that its scenarios are independent.</summary>
    public Proposal Unstratified => new(Components);

    public static Proposal Unshifted(int dimension) =>
        new([new Component(1, [.. Enumerable.Range(0, dimension).Select(factor => factor == 0 ? 1.0 : 0)])]);

    /// <summary>
    /// The probability of a region that the unshifted scenarios could have missed. By the rule of three, n unshifted scenarios
    /// all miss a region of probability 3/n only once in twenty times.
    /// </summary>
    public double HiddenProbability(long scenarios) => Math.Min(1, 3 / (UnshiftedScenarios + (Components[^1].Share * scenarios)));

    /// <summary>
    /// Draws a share of the scenarios from another mixture. Weights in the tail grow as its share falls, and so does their limit.
    /// </summary>
    public Proposal Joined(ImmutableArray<Component> other, double share) => this with
    {
        Components = ProposalFit.Joined([(Components, 1 - share), (other, share)]),
        Limit = Limit?.Raised(Limit.Weight / (1 - share)),
    };

    /// <summary>The outer normal that the mixture moves most, to either side.</summary>
    public int MostShifted() =>
        Enumerable.Range(0, Dimension)
            .MaxBy(factor => Components.Sum(part => part.Share * Math.Abs(part.Shift * part.Direction[factor])));

    /// <summary>The density of one outer normal under the mixture.</summary>
    public double MarginalDensity(int factor, double value) => Components.Sum(part =>
    {
        var (lean, scale) = (part.Direction[factor], part.ScaleOf(factor));
        var variance = (lean * lean * part.Along * part.Along) + ((1 - (lean * lean)) * part.Across * part.Across);
        var gap = (value / scale) - (part.Shift * lean);
        return part.Share * Math.Exp(-gap * gap / variance / 2) / Math.Sqrt(Math.Tau * variance) / scale;
    });

    /// <summary>
    /// Moves standard normals to the mixture, and returns their weights. One stratified uniform picks both the component
    /// and the position along its direction.
    /// </summary>
    /// <param name="points">Factor f of scenario i is at f × count + i. They are changed in place.</param>
    /// <param name="uniforms">One uniform number for each scenario.</param>
    /// <param name="firstScenario">The number of the first scenario, which gives its stratum.</param>
    public double[] Shift(double[] points, double[] uniforms, long firstScenario) =>
        Shift(points, uniforms, row => firstScenario + row);

    /// <summary>Moves standard normals to the mixture, for scenarios whose numbers needn't be consecutive.</summary>
    public double[] Shift(double[] points, double[] uniforms, Func<int, long> numberOf)
    {
        var (columns, parts) = (new PointColumns(points, uniforms.Length), new int[uniforms.Length]);
        var positions = new double[columns.Count];
        for (var row = 0; row < columns.Count; row++)
        {
            (parts[row], var within) = Pick(((numberOf(row) % Period / 2) + uniforms[row]) / (Period / 2));
            positions[row] = Components[parts[row]].Shift + (Components[parts[row]].Along * Portable.NormalQuantile(within));
        }

        // Strata come in order, so a component's scenarios follow one another, and are moved together.
        for (int start = 0, end = 0; start < columns.Count; start = end)
        {
            while (end < columns.Count && parts[end] == parts[start]) end++;
            Components[parts[start]].Move(columns, start..end, positions.AsSpan(start..end));
        }

        return new MixtureDensity(Components).Weights(columns);
    }

    public bool Equals(Proposal? other) =>
        other is not null && (Period, Limit) == (other.Period, other.Limit) && Components.SequenceEqual(other.Components);

    public override int GetHashCode() => Period;

    private (int Part, double Within) Pick(double uniform)
    {
        var index = 0;
        while (index < Components.Length - 1 && uniform >= Components[index].Share) uniform -= Components[index++].Share;
        return (index, Math.Clamp(uniform / Components[index].Share, 1e-16, 1 - 1e-16));
    }
}
