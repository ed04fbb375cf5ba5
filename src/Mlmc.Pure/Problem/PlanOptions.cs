namespace Mlmc;

/// <summary>The choices that shape a plan.</summary>
public record PlanOptions
{
    /// <summary>
    /// The estimator. With constants or a planner given, <see cref="Method.Auto"/> means ML2R,
    /// or nested Monte Carlo for Cardano's planner.
    /// </summary>
    public Method Method { get; init; }

    /// <summary>The planner of the paper's methods. The default is <see cref="Mlmc.Planner.Optimized"/>.</summary>
    public Planner? Planner { get; init; }

    /// <summary>
    /// K_min, for <see cref="Mlmc.Planner.ClosedForm"/>: the paths of a scenario at the first level are a multiple of it.
    /// </summary>
    public long KMin { get; init; } = 10;

    /// <summary>How levels are coupled.</summary>
    public Differences Differences { get; init; }

    /// <summary>How inner paths are drawn.</summary>
    public InnerSampling Inner { get; init; }

    /// <summary>τ: the cost of a scenario, in inner paths.</summary>
    public double Tau { get; init; }

    /// <summary>
    /// Scenarios that you know to have large losses. Give each as its outer draws, with 0 for the draws that don't matter. A
    /// share of the scenarios is always drawn around them. A wrong region costs a little, and biases nothing.
    /// </summary>
    public IReadOnlyList<IReadOnlyList<double>> Regions { get; init => field = Checks.Listed(value, nameof(Regions)); } =
        ImmutableArray<IReadOnlyList<double>>.Empty;

    /// <summary>These choices alone, without whatever a derived record adds.</summary>
    internal PlanOptions Planning => new(this);

    /// <summary>Which of the paper's three methods applies, when one of them runs.</summary>
    internal Method PaperMethod => Method is Method.Auto or Method.Tail or Method.Proxy
        ? Planner == Mlmc.Planner.Cardano ? Method.Nested : Method.Ml2r
        : Method;
}
