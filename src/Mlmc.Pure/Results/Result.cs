using Mlmc.Estimation;
using Mlmc.Methods;
using Mlmc.Methods.Files;
using Mlmc.Results;

namespace Mlmc;

/// <summary>All that a run found, and what is needed to repeat it.</summary>
public sealed record Result
{
    internal Result(RunState state, Plan plan, Distribution distribution)
    {
        (State, Plan, Distribution) = (state, plan, distribution);
        (Model, Seed, InnerSamples, Cost) = (state.Setup.Model, state.Setup.Seed, state.InnerSamples, state.Cost);
    }

    /// <summary>The first target's value.</summary>
    public double Value => Estimates[0].Value;

    /// <summary>The lower end of the first target's 95% interval.</summary>
    public double Low => Estimates[0].Low;

    /// <summary>The upper end of the first target's 95% interval.</summary>
    public double High => Estimates[0].High;

    /// <summary>The first target's standard error.</summary>
    public double? StandardError => Estimates[0].StandardError;

    /// <summary>An estimate for each target, in the order given.</summary>
    public ImmutableArray<Estimate> Estimates { get; internal init; }

    /// <summary>From a comparison, or a batch with variants: the changes, by variant and then by target.</summary>
    public ImmutableArray<Change> Changes { get; internal init; } = [];

    /// <summary>From a comparison: the derivatives, by parameter and then by target.</summary>
    public ImmutableArray<Sensitivity> Sensitivities { get; internal init; } = [];

    /// <summary>On a scenario table: the loss as a formula in the factors. It is fitted when it is first read.</summary>
    public FittedProxy? FittedProxy => Proxy?.Value;

    /// <summary>Reasons to doubt the result. Read them before you use it.</summary>
    public ImmutableArray<Warning> Warnings { get; internal init; }

    /// <summary>The plan that was sampled. Of several, it is the one that counts most for the first target.</summary>
    public Plan Plan { get; internal init; }

    /// <summary>
    /// Each plan that was sampled, with the target that it was made for. Several goals, or a refinement, can make several.
    /// </summary>
    public ImmutableArray<(Target Target, Plan Plan)> Stages => State.Stages is [var only]
        ? [(only.Targets[0], Plan)]
        : [.. State.Stages.OfType<PlanSample>().Select(stage => (stage.Targets[0], stage.Frozen.Plan))];

    /// <summary>Why the plan's method was chosen, in words.</summary>
    public string Reason { get; internal init; } = "";

    /// <summary>The mean and the variance of each level's term, for the first target. The proxy method has none.</summary>
    public ImmutableArray<LevelMean> LevelMeans { get; internal init; }

    /// <summary>The model's name, or the files' names.</summary>
    public string Model { get; internal init; } = "";

    /// <summary>The seed that repeats the run. Results files have none.</summary>
    public long? Seed { get; internal init; }

    /// <summary>All the inner paths that were drawn, the pilot's too.</summary>
    public long InnerSamples { get; internal init; }

    /// <summary>The cost of the run with its pilot: the inner paths, plus τ for each scenario.</summary>
    public double Cost { get; internal init; }

    /// <summary>
    /// The part of <see cref="InnerSamples"/> that was drawn before: by the result that was refined, or in a job.
    /// </summary>
    public long ResumedInnerSamples { get; internal init; }

    /// <summary>
    /// The largest probability that a separate region of large losses could have and still go unseen, at 95% confidence. Only the
    /// tail method, a pool, and a table that was surveyed in part give it.
    /// </summary>
    public double? HiddenProbability { get; internal init; }

    /// <summary>
    /// The largest probability that a large payoff could have in a path near the first target's threshold and still go unseen, at
    /// 95% confidence. It is null where no paths were searched for such payoffs.
    /// </summary>
    public double? UnseenPathProbability { get; internal init; }

    /// <summary>
    /// The largest probability that a large payoff could have in a path and still go unseen, if it comes when a draw or a sum of
    /// draws lies far out. Paths with widened draws find far rarer payoffs of that kind than plain paths do, in any part of the
    /// scenarios. It is null where no such paths were drawn, as for a worker.
    /// </summary>
    public double? UnseenFarPathProbability { get; internal init; }

    /// <summary>The rare payoffs that <see cref="Plan"/>, or else another stage, measures by importance sampling.</summary>
    public ImmutableArray<RarePayoff> RarePayoffs =>
    [
        .. from shift in (Plan.Mixture ?? Stages.FirstOrDefault(one => one.Plan.Mixture is not null).Plan?.Mixture)?.Shifts ?? []
           select new RarePayoff(shift.Size, shift.Probability, shift.Draws),
    ];

    /// <summary>For results files: the plan that would reach the error that was asked for.</summary>
    public Plan? NextPlan { get; internal init; }

    /// <summary>On a scenario table: how many rounds of engine calls the result rests on.</summary>
    public int? Rounds => OnTable?.Rounds.Length;

    /// <summary>The mean loss, read from the same sample.</summary>
    public Estimate Mean => Read(Target.Mean).Estimates[0];

    /// <summary>
    /// The raw sample of <see cref="Plan"/>. A plan of over 65,536 scenarios keeps only a first part of each level, which has the
    /// same law. For a table or a pool, the sample has each row that was run, and rows that seemed to matter have more paths.
    /// </summary>
    public IEnumerable<ScenarioSample> Samples { get; internal init; } = [];

    /// <summary>The scenarios that were kept. Results files have none.</summary>
    internal ScenarioListing? Listing { get; init; }

    /// <summary>For results files: the error that a next run should reach, if one was asked for.</summary>
    internal double? NextError => (State.Stages[0] as FileSample)?.NextGoal?.ErrorAt(Value);

    /// <summary>The runs behind the stand-alone figures, one for each output.</summary>
    internal ImmutableArray<Result> OutputRuns { get; init; } = [];

    /// <summary>What the user asked for. Beside stand-alone figures, the total's own run has only a part of the budget.</summary>
    internal Objective Asked { get => field ?? State.Objective; init; }

    /// <summary>The fitted proxy. Each reading makes a new one, which copies of the result share.</summary>
    internal Lazy<FittedProxy>? Proxy { get; init; }

    internal TableFacts? OnTable { get; init; }

    internal ImmutableArray<MeasuredRow> MeasuredRows { get; init; } = [];

    /// <summary>The first target's goal, once a default is settled.</summary>
    internal Goal? Goal { get; init; }

    internal Distribution Distribution { get; }

    /// <summary>All that was drawn, from which other targets are read and the run is refined.</summary>
    internal RunState State { get; }

    /// <summary>The top level's mean antithetic difference, which even a plan with one level measures.</summary>
    internal double? TopDifference { get; init; }

    /// <summary>
    /// Whether one distribution serves all levels. With several stages, each knows its own part of the law best.
    /// </summary>
    private bool HasOneLaw => State.Stages.Count == 1;

    /// <summary>The estimated P(L ≤ threshold), from the same sample. It is most precise near the targets.</summary>
    public double Cdf(double threshold)
    {
        Checks.Demand([.. Checks.Require(!double.IsNaN(threshold), "cdf", threshold, "a number")]);
        return HasOneLaw || double.IsInfinity(threshold) ? Distribution.Cdf(threshold) : Read(Target.Cdf(threshold)).Value;
    }

    /// <summary>The estimated quantile at any level, from the same sample. It is most precise near the targets.</summary>
    public double Quantile(double level)
    {
        Checks.Demand([.. Checks.Of(Target.ValueAtRisk(level))]);
        return HasOneLaw ? Distribution.Quantile(level) : Read(Target.ValueAtRisk(level)).Value;
    }

    /// <summary>
    /// Reads any further target from the same sample, with its own interval and warnings. It draws nothing, so a target far from
    /// those that the run was planned for may have a wide interval.
    /// </summary>
    /// <returns>A result whose one estimate is that target's.</returns>
    /// <exception cref="InvalidInputException">The target's level or threshold is not allowed.</exception>
    public Result Read(Target target)
    {
        ArgumentNullException.ThrowIfNull(target);
        Checks.Demand([.. Checks.Of(target)]);
        var (alone, known) = (Estimator.Read(State, [target]), Estimates.FirstOrDefault(one => one.Target == target));
        bool IsTerm(Target other) => target.Terms.Any(term => term.Target == other);
        var warnings = known is null ? Warnings.Union(alone.Warnings) : Warnings;
        return this with
        {
            Estimates = [known ?? alone.Estimates[0]],
            Warnings = [.. warnings.Where(warning => warning.Target is not { } about || about == target || IsTerm(about))],
            LevelMeans = alone.LevelMeans,
            TopDifference = alone.TopDifference,
            UnseenPathProbability = alone.UnseenPathProbability,
        };
    }

    /// <summary>The same result, with more targets after its own. One that it has already is not read again.</summary>
    internal Result With(ImmutableArray<Target> further)
    {
        ImmutableArray<Target> unread = [.. further.Except(Estimates.Select(one => one.Target))];
        var read = unread.IsEmpty ? this : Estimator.Read(State, unread);
        Estimate Of(Target target) => Estimates.Concat(read.Estimates).First(one => one.Target == target);
        return this with { Estimates = [.. Estimates, .. further.Select(Of)], Warnings = [.. Warnings.Union(read.Warnings)] };
    }

    /// <summary>Whether two runs found the same from the same plan and seed, however much of it was resumed.</summary>
    public bool Equals(Result? other) => other is not null
        && (Model, Seed, Plan, NextPlan, Reason, InnerSamples, Cost)
        == (other.Model, other.Seed, other.Plan, other.NextPlan, other.Reason, other.InnerSamples, other.Cost)
        && Estimates.SequenceEqual(other.Estimates) && LevelMeans.SequenceEqual(other.LevelMeans)
        && Changes.SequenceEqual(other.Changes) && Sensitivities.SequenceEqual(other.Sensitivities)
        && Warnings.SequenceEqual(other.Warnings);

    /// <inheritdoc/>
    public override int GetHashCode() => Value.GetHashCode();

    /// <summary>Each target's value and interval, then each change, sensitivity and warning, one a line.</summary>
    public override string ToString() =>
        string.Join('\n', Estimates.Concat<object>(Changes).Concat(Sensitivities).Concat(Warnings));
}
