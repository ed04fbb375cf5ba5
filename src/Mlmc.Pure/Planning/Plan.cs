using LanguageExt;
using Mlmc.Planning;
using Mlmc.Proposals;

namespace Mlmc;

/// <summary>The size of one level.</summary>
/// <param name="Outer">J_r: the number of scenarios at the level.</param>
/// <param name="Inner">K_r: the number of inner paths in each of those scenarios.</param>
public sealed record Level(long Outer, long Inner);

/// <summary>What to sample, and how to combine it. A tail plan has one level.</summary>
public sealed record Plan
{
    internal Plan()
    {
    }

    /// <summary>The estimator. It is never <see cref="Method.Auto"/>.</summary>
    public Method Method { get; internal init; }

    /// <summary>The planner that made the plan. Tail plans and plans by hand have none.</summary>
    public Planner? Planner { get; internal init; }

    /// <summary>The constants that the plan was made from, if any.</summary>
    public Constants? Constants { get; internal init; }

    /// <summary>How levels are coupled.</summary>
    public Differences Differences { get; internal init; }

    /// <summary>How inner paths are drawn. It is never <see cref="InnerSampling.Auto"/>.</summary>
    public InnerSampling Inner { get; internal init; } = InnerSampling.Random;

    /// <summary>τ: the cost of a scenario, in inner paths.</summary>
    public double Tau { get; internal init; }

    /// <summary>
    /// ε: the root mean squared error that the plan aims for, on the expectation of the first target's payoff f.
    /// </summary>
    public double? Epsilon { get; internal init; }

    /// <summary>The number of scenarios at all levels together, before rounding.</summary>
    public double J { get; internal init; }

    /// <summary>Each level's share of the scenarios.</summary>
    public ImmutableArray<double> Q { get; internal init; } = [1];

    /// <summary>A_r: the weight on each level's mean.</summary>
    public ImmutableArray<double> Weights { get; internal init; } = [1];

    /// <summary>The scenarios and paths of each level.</summary>
    public ImmutableArray<Level> Levels { get; internal init; }

    /// <summary>The paths of a scenario at the first level.</summary>
    public long K => Levels[0].Inner;

    /// <summary>The number of levels.</summary>
    public int R => Levels.Length;

    /// <summary>The paper's approximate cost in inner paths, before each level's number of scenarios is rounded.</summary>
    public double Cost => J * Levels.Select((level, r) => Q[r] * (Tau + level.Inner)).Sum();

    /// <summary>What sampling the plan really costs, in inner paths: Σ J_r (τ + K_r).</summary>
    public double ExactCost => Levels.Sum(level => level.Outer * (Tau + level.Inner));

    /// <summary>The inner paths of all levels: Σ J_r K_r.</summary>
    public long InnerSamples => Levels.Sum(level => level.Outer * level.Inner);

    /// <summary>The law that the plan's scenarios are drawn from, or null if that is the model's own.</summary>
    public ScenarioProposal? ScenarioProposal => Proposal is null ? null : new(Proposal);

    /// <summary>α, from which the weights came.</summary>
    internal double Alpha { get; init; } = 1;

    /// <summary>Whether the first level cancels its own first-order bias, from its two halves.</summary>
    internal bool Richardson { get; init; }

    /// <summary>Where a tail plan draws its scenarios.</summary>
    internal Proposal? Proposal { get; init; }

    /// <summary>What the plan's paths are drawn from, if they aren't plain.</summary>
    internal PathMixture? Mixture { get; init; }

    /// <summary>For the last round on a pool: the scenarios of each level.</summary>
    internal ImmutableArray<Revisited> Rows { get; init; } = [];

    private IEnumerable<double> PoolNormals => Rows.SelectMany(level => level.Scenarios).SelectMany(one => one.Normals);

    /// <summary>What the pilot knew, in the plan of a result. It is no part of what is drawn.</summary>
    internal PlanBasis? Basis { get; init; }

    /// <summary>
    /// The paths that share one scrambling of Sobol points, or 0 for random paths. Every level averages independent nets of
    /// one size, so that its bias still falls as 1 / paths. A tail plan has one net in each half.
    /// </summary>
    internal long SobolNetSize => Inner != InnerSampling.Sobol ? 0 : Method == Method.Tail ? K / 2 : K;

    /// <summary>The plan that reaches a goal under the given constants.</summary>
    /// <param name="constants">The structural constants, from a pilot or of your own.</param>
    /// <param name="goal">
    /// A budget, or an error on the probability or the expectation that the constants describe. A pilot for a VaR or an ES
    /// describes a payoff's mean and not the target itself, so an error is refused with its constants: use the pilot's
    /// <c>PlanFor</c>, or <see cref="ForEpsilon"/>.
    /// </param>
    /// <param name="options">The method, planner, differences, inner sampling and τ. The default is optimized ML2R.</param>
    /// <returns>
    /// The plan, or an error that names every bad setting. <c>ThrowIfFail()</c> gives the plan or throws
    /// <see cref="InvalidInputException"/>, and <c>Match</c> takes either.
    /// </returns>
    public static Fin<Plan> For(Constants constants, Goal goal, PlanOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(constants);
        ArgumentNullException.ThrowIfNull(goal);
        return constants.MeasuredFor is { } target && goal.Error is not null
            ? Checks.Refuse<Plan>(goal.WithoutLimit.Refusal(
                $"could be an error on the {target} or on the mean of its f: use a pilot's PlanFor for the first, " +
                "and Plan.ForEpsilon for the second"))
            : Planners.Checked(constants, goal, options ?? new());
    }

    /// <summary>The plan that reaches the paper's ε: a root mean squared error on the expectation of f.</summary>
    /// <param name="constants">The structural constants, from a pilot or of your own.</param>
    /// <param name="epsilon">The error to reach. For a VaR, f is an indicator, so this is a probability.</param>
    /// <param name="options">The method, planner, differences, inner sampling and τ. The default is optimized ML2R.</param>
    /// <returns>The plan, or an error that names every bad setting.</returns>
    public static Fin<Plan> ForEpsilon(Constants constants, double epsilon, PlanOptions? options = null) =>
        Planners.Checked(constants ?? throw new ArgumentNullException(nameof(constants)), Goal.Rmse(epsilon), options ?? new());

    /// <summary>A plan written by hand: level r has <c>scenarios[r]</c> scenarios of k × 2^r paths.</summary>
    /// <param name="k">The paths of a scenario at the first level.</param>
    /// <param name="scenarios">The scenarios of each level.</param>
    /// <param name="options">The method, differences, inner sampling and τ.</param>
    /// <param name="alpha">The α of ML2R's weights.</param>
    /// <returns>
    /// The plan, or an error that names every bad setting. <c>ThrowIfFail()</c> gives the plan or throws
    /// <see cref="InvalidInputException"/>, and <c>Match</c> takes either.
    /// </returns>
    public static Fin<Plan> ByHand(long k, IReadOnlyList<long> scenarios, PlanOptions? options = null, double alpha = 1)
    {
        ArgumentNullException.ThrowIfNull(scenarios);
        return Planners.ByHand(k, scenarios, options ?? new(), alpha);
    }

    /// <summary>Whether two plans draw and combine the same samples, for the same goal.</summary>
    public bool Equals(Plan? other) => other is not null
        && (Method, Planner, Constants, Differences, Inner, Tau, Epsilon, J, Richardson, Proposal, Mixture)
        == (other.Method, other.Planner, other.Constants, other.Differences, other.Inner, other.Tau, other.Epsilon, other.J,
            other.Richardson, other.Proposal, other.Mixture)
        && Levels.SequenceEqual(other.Levels) && Weights.SequenceEqual(other.Weights)
        && PoolNormals.SequenceEqual(other.PoolNormals);

    /// <inheritdoc/>
    public override int GetHashCode() => Levels[^1].GetHashCode();

    /// <summary>A line for people: the method, and scenarios × paths at each level.</summary>
    public override string ToString() => $"{Method.Word()}: "
        + string.Join(" + ", Levels.Select(level => FormattableString.Invariant($"{level.Outer} x {level.Inner}")));

    /// <summary>The net weight on the estimate with one level's paths: A_r − A_(r+1), which for ML2R is w_r.</summary>
    internal double NetWeight(int level) => Weights[level] - Weights.ElementAtOrDefault(level + 1);
}
