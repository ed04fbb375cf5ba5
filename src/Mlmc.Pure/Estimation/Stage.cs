namespace Mlmc.Estimation;

/// <summary>
/// One sample of a run, with the design that it was drawn by: a plan's scenarios, the rounds on a table, or results files.
/// Stages are independent of each other.
/// </summary>
internal abstract record Stage
{
    /// <summary>The targets that the stage was designed for. The first one leads.</summary>
    public abstract ImmutableArray<Target> Targets { get; }

    /// <summary>All the inner paths that were drawn for the stage, its pilot's too.</summary>
    public abstract long InnerSamples { get; }

    /// <summary>The stage's inner paths, plus τ for each scenario.</summary>
    public abstract double Cost { get; }

    /// <summary>
    /// Reads some distinct targets, none of which is a combination. The stage needn't have been designed for them.
    /// </summary>
    public abstract StageReading Read(ImmutableArray<Target> targets);
}

/// <summary>What a method asks a source to draw next: some plans, or an order on a table.</summary>
internal abstract record StageDesign
{
    /// <summary>The inner paths of the design and of its pilots, plus τ for each scenario.</summary>
    public abstract double Cost(double tau);
}
