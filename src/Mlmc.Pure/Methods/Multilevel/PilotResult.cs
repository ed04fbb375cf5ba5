using LanguageExt;
using Mlmc.Estimation;
using Mlmc.Methods.Multilevel;
using Mlmc.Numerics;
using Mlmc.Planning;
using Mlmc.Steps;

namespace Mlmc;

/// <summary>What a pilot measured for one target.</summary>
public sealed record PilotResult
{
    private readonly Target target;
    private readonly Differences differences;

    internal PilotResult(MultilevelRound round, Constants constants, Differences differences, MethodState spent)
    {
        var row = round.Table[round.Reference];
        (target, this.differences) = (round.Target, differences);
        (Constants, Tau, InnerSamples, Cost) = (constants, spent.Tau, spent.InnerSamples, spent.Cost);
        (Threshold, Density) = round.Target.Function is not null ? (null, null)
            : ((double?)round.Threshold, round.Shape.Scale > 0 ? round.Shape.Tail / round.Shape.Scale : (double?)null);
        C1 = Measurement.Of(row.C1);
        C2 = Math.Abs(row.C2.Value) > 2 * row.C2.Error ? Measurement.Of(row.C2) : null;
        V1 = VarianceOf(row.Of(differences), round.Scenarios, Math.Pow(row.Paths, constants.Beta));
        Sigma2 = VarianceOf(round.Table[^1].Value, round.Scenarios, 1);
        Alpha = LevelTable.Order(
            round.Table.Skip(1),
            one => Math.Abs(one.First.Mean) > 2 * one.First.SampleMean.Error ? Math.Abs(one.First.Mean) : 0);
        Beta = LevelTable.Order(round.Table.Skip(1), one => one.Of(differences).Variance);
        Levels = [.. round.Table.Skip(1).Select(one => new PilotLevel(one, Tau))];
        Warnings = [.. new[]
        {
            round.Events < TargetEstimator.LeastInTail ? Warning.TailUnresolved(round.Target, round.Events) : null,
            round.Paths < spent.Findings.PathsForJumps ? Warning.HeavyTails(null) : null,
            Beta < 0.3 && round.Events >= TargetEstimator.LeastInTail ? Warning.Atom(round.Target) : null,
            round.NoiseToScale > 1 ? Warning.NoisyMeans(round.Target) : null,
        }.OfType<Warning>()];
    }

    /// <summary>The constants to plan with. Their c1 includes a margin of two standard errors.</summary>
    public Constants Constants { get; }

    /// <summary>The target's threshold: for a VaR or an ES, a rough quantile. An expectation has none.</summary>
    public double? Threshold { get; }

    /// <summary>The density of the loss at the threshold, where it has one.</summary>
    public double? Density { get; }

    /// <summary>
    /// The measured c1, with no margin. With K paths a scenario, the bias on the mean of the target's f is about c1 / K.
    /// </summary>
    public Measurement C1 { get; }

    /// <summary>
    /// The measured c2, the coefficient of 1 / K² in the bias. It is null where the sample is too small to tell it from 0.
    /// </summary>
    public Measurement? C2 { get; }

    /// <summary>The measured V1. A level's difference with K paths has a variance of about V1 / K^β.</summary>
    public Measurement V1 { get; }

    /// <summary>
    /// The measured σ1²: the variance of the target's f at a scenario's mean, with the most paths that the pilot drew.
    /// </summary>
    public Measurement Sigma2 { get; }

    /// <summary>The fitted α: the bias falls as K^(−α). It is null unless two levels' means stand out from their noise.</summary>
    public double? Alpha { get; }

    /// <summary>
    /// The fitted β: the variance of a level's difference falls as K^(−β). It is null unless the differences vary.
    /// </summary>
    public double? Beta { get; }

    /// <summary>τ: the cost of a scenario in inner paths, as given or as measured.</summary>
    public double Tau { get; }

    /// <summary>What was measured at each level, from the fewest paths to the most.</summary>
    public ImmutableArray<PilotLevel> Levels { get; }

    /// <summary>Reasons to doubt the constants.</summary>
    public ImmutableArray<Warning> Warnings { get; }

    /// <summary>The inner paths that were drawn.</summary>
    public long InnerSamples { get; }

    /// <summary>The pilot's cost: its inner paths, plus τ for each scenario.</summary>
    public double Cost { get; }

    /// <summary>The model's name.</summary>
    public string Model { get; internal init; } = "";

    /// <summary>The seed that repeats the pilot.</summary>
    public long Seed { get; internal init; }

    /// <summary>The plan that reaches a goal on this pilot's target. An error is in the target's unit, as for a run.</summary>
    /// <param name="goal">An error, a budget or both.</param>
    /// <param name="options">
    /// How to plan. The default is optimized ML2R.
    /// The kind of differences is always the pilot's, and so is τ if the options give none.
    /// </param>
    /// <returns>The plan, or an error that names every bad setting.</returns>
    public Fin<Plan> PlanFor(Goal goal, PlanOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(goal);
        options = (options ?? new()) with { Tau = options?.Tau is { } given and not 0 ? given : Tau, Differences = differences };
        var unit = Math.Abs(target.InOwnUnit(1, 1 / Density ?? double.NaN));
        return Checks.Of(goal, options.Tau).ToImmutableArray() is [_, ..] faults ? Checks.Refuse<Plan>(faults)
            : goal.RelativeError is not null
                ? Checks.Refuse<Plan>(
                    goal.WithoutLimit.Refusal("is a share of a value that only a run finds: give the error itself"))
            : goal.Error is null ? Planners.Checked(Constants, goal, options)
            : double.IsNaN(unit) ? Checks.Refuse<Plan>(goal.Refusal("can't be planned for, as the loss has no density there"))
            : Planners.Checked(Constants, goal.Times(1 / unit), options);
    }

    /// <summary>Whether two pilots measured the same, from the same seed.</summary>
    public bool Equals(PilotResult? other) => other is not null
        && (Model, Seed, Constants, Threshold, Density, Tau, InnerSamples, Cost)
        == (other.Model, other.Seed, other.Constants, other.Threshold, other.Density, other.Tau, other.InnerSamples, other.Cost)
        && (C1, C2, V1, Sigma2, Alpha, Beta) == (other.C1, other.C2, other.V1, other.Sigma2, other.Alpha, other.Beta)
        && Levels.SequenceEqual(other.Levels) && Warnings.SequenceEqual(other.Warnings);

    /// <inheritdoc/>
    public override int GetHashCode() => Constants.GetHashCode();

    /// <summary>The measured constants with their standard errors, then each warning, one a line.</summary>
    public override string ToString() => string.Join('\n', Warnings.Prepend<object>($"c1 = {C1}, v1 = {V1}, sigma2 = {Sigma2}"));

    /// <summary>Blocks of one scenario are dependent, so only scenarios count toward the error.</summary>
    private static Measurement VarianceOf(Moments moments, double scenarios, double factor) => new(
        factor * moments.Variance,
        moments.Variance > 0 ? factor * moments.Variance * Math.Sqrt(Math.Max(0, moments.Kurtosis - 1) / scenarios) : 0);
}
