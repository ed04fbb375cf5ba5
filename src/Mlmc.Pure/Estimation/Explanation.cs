namespace Mlmc;

/// <summary>One output's part of a VaR or an ES, by Euler's allocation.</summary>
/// <param name="Name">The output's name.</param>
/// <param name="Value">The output's mean loss in the scenarios at the VaR, or beyond it for an ES.</param>
/// <param name="Low">The lower end of the 95% interval: minus infinity where the sample gives none.</param>
/// <param name="High">The upper end of the 95% interval: infinity where the sample gives none.</param>
public sealed record Contribution(string Name, double Value, double Low, double High)
{
    /// <summary>The name that stands for today's own funds, where one base was given for all the outputs.</summary>
    internal const string UndividedBase = "(base)";
}

/// <summary>One factor in the scenarios at a VaR, or beyond it for an ES.</summary>
/// <param name="Name">The model's name for the factor, or else "draw 1" for the first outer normal, and so on.</param>
/// <param name="Value">The factor's mean in those scenarios, in its own unit.</param>
/// <param name="Percentile">Where that mean lies in the factor's own distribution, from 0 to 1.</param>
public sealed record FactorValue(string Name, double Value, double Percentile)
{
    /// <summary>
    /// The factor's 10th percentile among the scenarios at the VaR, or beyond it for an ES. With <see cref="P90"/>, it shows how
    /// typical the mean is.
    /// </summary>
    public double P10 { get; internal init; }

    /// <summary>The factor's 90th percentile among the scenarios at the VaR, or beyond it for an ES.</summary>
    public double P90 { get; internal init; }

    /// <summary>Where <see cref="P10"/> and <see cref="P90"/> lie in the factor's own distribution.</summary>
    internal (double Low, double High) RangeLevels { get; init; }
}

/// <summary>One of several separate kinds of scenario that give the same large loss.</summary>
/// <param name="Share">The region's share of the scenarios at the VaR, or beyond it for an ES.</param>
/// <param name="Factors">Each factor's mean and range in the region's scenarios.</param>
public sealed record TailRegion(double Share, ImmutableArray<FactorValue> Factors)
{
    /// <inheritdoc/>
    public bool Equals(TailRegion? other) => Share == other?.Share && Factors.SequenceEqual(other.Factors);

    /// <inheritdoc/>
    public override int GetHashCode() => Share.GetHashCode();
}

/// <summary>The scenarios at a target: all together, and by region if they fall into several.</summary>
internal sealed record TailScenario(ImmutableArray<FactorValue> Factors, ImmutableArray<TailRegion> Regions)
{
    public static TailScenario None { get; } = new([], []);
}

/// <summary>Where an estimate comes from. Each part is worked out when it is first read, as most callers read neither.</summary>
internal sealed record Explanation(Lazy<ImmutableArray<Contribution>> Contributions, Lazy<TailScenario> Scenario)
{
    public static Explanation None { get; } = new(new(ImmutableArray<Contribution>.Empty), new(TailScenario.None));

    public ImmutableArray<StandaloneFigure> Standalone { get; init; } = [];

    /// <summary>
    /// The comparison leaves out <see cref="Scenario"/>:
    /// a job from an earlier version has the same estimates, but may not know its draws.
    /// </summary>
    public bool Equals(Explanation? other) => other is not null
        && Contributions.Value.SequenceEqual(other.Contributions.Value) && Standalone.SequenceEqual(other.Standalone);

    public override int GetHashCode() => 0;
}
