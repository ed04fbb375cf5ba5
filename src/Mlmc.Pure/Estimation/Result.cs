using Mlmc.Estimation;

namespace Mlmc;

/// <summary>One target's value, with a 95% interval that allows for the bias.</summary>
public sealed record Estimate
{
    /// <summary>What people see for an end that the sample doesn't give.</summary>
    internal const string Unbounded = "unbounded";

    internal Estimate(Target target, double value, double? standardError, double? biasAllowance, double low, double high) =>
        (Target, Value, StandardError, BiasAllowance, Low, High) = (target, value, standardError, biasAllowance, low, high);

    /// <summary>What was estimated.</summary>
    public Target Target { get; }

    /// <summary>The estimate.</summary>
    public double Value { get; }

    /// <summary>The sampling error, or null where one scenario can't show it.</summary>
    public double? StandardError { get; }

    /// <summary>How large the bias may be, or null where nothing shows it.</summary>
    public double? BiasAllowance { get; }

    /// <summary>The interval's lower end: minus infinity where the sample gives none.</summary>
    public double Low { get; internal init; }

    /// <summary>The interval's upper end: infinity where the sample gives none.</summary>
    public double High { get; internal init; }

    /// <summary>For results files, the value with no correction of the bias.</summary>
    public double? Plain { get; internal init; }

    /// <summary>
    /// For results files whose scenarios share their inner random numbers: the standard error that comes from that one set of
    /// paths. The interval includes it, and <see cref="StandardError"/> doesn't.
    /// </summary>
    public double? SetError { get; internal init; }

    /// <summary>
    /// On a scenario table: the standard error that comes from the table being a finite sample. It is not in the interval.
    /// </summary>
    public double? TableError { get; internal init; }

    /// <summary>On a table with your own proxy: its figure for this target, and how far off that is.</summary>
    public ProxyMiss? Proxy { get; internal init; }

    /// <summary>
    /// For a VaR or an ES of a model with named outputs: each output's mean loss at the VaR, or beyond it for an ES. They add up
    /// to
    /// <see cref="Value"/>. Otherwise it is empty.
    /// </summary>
    public ImmutableArray<Contribution> Contributions => Explanation.Contributions.Value;

    /// <summary>
    /// For a VaR or an ES: each factor's mean at the VaR, or beyond it for an ES. For a model that names none, these are the
    /// outer normals that matter. Look at <see cref="Regions"/> first.
    /// </summary>
    public ImmutableArray<FactorValue> Factors => Explanation.Scenario.Value.Factors;

    /// <summary>
    /// Where those scenarios fall into separate regions, each of them, the largest first. Their average in <see cref="Factors"/>
    /// may then be a harmless scenario. It is empty where there is one region.
    /// </summary>
    public ImmutableArray<TailRegion> Regions => Explanation.Scenario.Value.Regions;

    internal Explanation Explanation { get; init; } = Explanation.None;

    /// <summary>
    /// The root mean squared error that the standard errors and the bias allowance make together. A VaR's go through a rough
    /// density, and its interval doesn't, so the interval bounds it.
    /// </summary>
    internal double Error =>
        Math.Min(double.Hypot(double.Hypot(StandardError ?? 0, BiasAllowance ?? 0), SetError ?? 0), (High - Low) / 2);

    /// <summary>A line for people: the target, its value and its interval.</summary>
    public override string ToString() => FormattableString.Invariant($"{Target} = {Value:G7} in [{End(Low)}, {End(High)}]");

    private static string End(double end) => double.IsFinite(end) ? FormattableString.Invariant($"{end:G7}") : Unbounded;
}

/// <summary>How far a proxy of your own misses a target.</summary>
/// <param name="Value">The target's value if the proxy were the loss.</param>
/// <param name="Error">That value less the estimate.</param>
/// <param name="Low">The lower end of the error's 95% interval.</param>
/// <param name="High">Its upper end.</param>
public sealed record ProxyMiss(double Value, double Error, double Low, double High);

/// <summary>One level's term for the first target's f, before its weight.</summary>
/// <param name="Mean">Its mean. Above the first level, this is the change in the bias.</param>
/// <param name="Variance">The variance of one scenario's term, or null for a single scenario.</param>
public sealed record LevelMean(double Mean, double? Variance);

/// <summary>All that a run found, and what is needed to repeat it.</summary>
public sealed record Result
{
    internal Result(Plan plan, Distribution distribution, Func<ImmutableArray<Target>, Result> reader) =>
        (Plan, Distribution, Reader) = (plan, distribution, reader);

    /// <summary>The first target's value.</summary>
    public double Value => Estimates[0].Value;

    /// <summary>The lower end of the first target's 95% interval.</summary>
    public double Low => Estimates[0].Low;

    /// <summary>The upper end of the first target's 95% interval.</summary>
    public double High => Estimates[0].High;

    /// <summary>The first target's standard error.</summary>
    public double? StandardError => Estimates[0].StandardError;

    /// <summary>One for each target, in the order given.</summary>
    public ImmutableArray<Estimate> Estimates { get; internal init; }

    /// <summary>Reasons for doubt. Read them before you use the result.</summary>
    public ImmutableArray<Warning> Warnings { get; internal init; }

    /// <summary>The plan that was sampled.</summary>
    public Plan Plan { get; internal init; }

    /// <summary>Why this method ran.</summary>
    public string Reason { get; internal init; } = "";

    /// <summary>One for each level of the plan.</summary>
    public ImmutableArray<LevelMean> LevelMeans { get; internal init; }

    /// <summary>The model's name, or the files' names.</summary>
    public string Model { get; internal init; } = "";

    /// <summary>The seed that repeats the run. Results files have none.</summary>
    public long? Seed { get; internal init; }

    /// <summary>All the inner paths that were drawn, the pilot's too.</summary>
    public long InnerSamples { get; internal init; }

    /// <summary>The inner paths, plus τ for each scenario, the pilot's too.</summary>
    public double Cost { get; internal init; }

    /// <summary>The part of <see cref="InnerSamples"/> that was read back from a job.</summary>
    public long ResumedInnerSamples { get; internal init; }

    /// <summary>
    /// For the tail method, and a table that was surveyed in part: a region of losses with up to this probability could have gone
    /// unseen, at 95% confidence.
    /// </summary>
    public double? HiddenProbability { get; internal init; }

    /// <summary>
    /// An inner event with up to this probability a path, near the first target's threshold, could have gone unseen, at 95%
    /// confidence. It is null where nothing was searched for such events.
    /// </summary>
    public double? UnseenPathProbability { get; internal init; }

    /// <summary>For results files: the plan that would reach the error that was asked for.</summary>
    public Plan? NextPlan { get; internal init; }

    /// <summary>On a scenario table: how many rounds of engine calls this rests on.</summary>
    public int? Rounds => OnTable?.Rounds.Length;

    /// <summary>The mean loss, read from the same sample.</summary>
    public Estimate Mean => Read(Target.Mean).Estimates[0];

    /// <summary>The scenarios that were kept. Results files have none.</summary>
    internal ScenarioListing? Listing { get; init; }

    /// <summary>For results files: the error that a next run should reach, if one was asked for.</summary>
    internal double? NextError { get; init; }

    internal TableFacts? OnTable { get; init; }

    /// <summary>The goal that the plan was made for, once a default is settled.</summary>
    internal Goal? Goal { get; init; }

    internal Distribution Distribution { get; }

    /// <summary>Reads other targets from the same sample.</summary>
    internal Func<ImmutableArray<Target>, Result> Reader { get; init; }

    /// <summary>The top level's mean antithetic difference, which even a plan with one level measures.</summary>
    internal double? TopDifference { get; init; }

    /// <summary>The estimated P(L ≤ threshold), from the same sample. It is most precise near the targets.</summary>
    public double Cdf(double threshold)
    {
        Checks.Demand([.. Checks.Require(!double.IsNaN(threshold), "cdf", threshold, "a number")]);
        return Distribution.Cdf(threshold);
    }

    /// <summary>The estimated quantile at any level, from the same sample. It is most precise near the targets.</summary>
    public double Quantile(double level)
    {
        Checks.Demand([.. Checks.Of(Target.ValueAtRisk(level))]);
        return Distribution.Quantile(level);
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
        var (alone, known) = (Reader([target]), Estimates.FirstOrDefault(one => one.Target == target));
        var warnings = known is null ? Warnings.Union(alone.Warnings) : Warnings;
        return this with
        {
            Estimates = [known ?? alone.Estimates[0]],
            Warnings = [.. warnings.Where(warning => (warning.Target ?? target) == target)],
            LevelMeans = alone.LevelMeans,
            TopDifference = alone.TopDifference,
            UnseenPathProbability = alone.UnseenPathProbability,
        };
    }

    /// <summary>The same result, in which each VaR and ES, and any that is read later, says where it comes from.</summary>
    internal Result Explained(Func<Estimate, Explanation> explain) => this with
    {
        Estimates = [.. Estimates.Select(one => one.Target.IsAtLevel ? one with { Explanation = explain(one) } : one)],
        Reader = further => Reader(further).Explained(explain),
    };

    /// <summary>The same result, with more targets after its own. One that it has already is not read again.</summary>
    internal Result With(ImmutableArray<Target> further)
    {
        ImmutableArray<Target> unread = [.. further.Except(Estimates.Select(one => one.Target))];
        var read = unread.IsEmpty ? this : Reader(unread);
        Estimate Of(Target target) => Estimates.Concat(read.Estimates).First(one => one.Target == target);
        return this with { Estimates = [.. Estimates, .. further.Select(Of)], Warnings = [.. Warnings.Union(read.Warnings)] };
    }

    /// <summary>Whether two runs found the same from the same plan and seed, however much of it was resumed.</summary>
    public bool Equals(Result? other) => other is not null
        && (Model, Seed, Plan, NextPlan, Reason, InnerSamples, Cost)
        == (other.Model, other.Seed, other.Plan, other.NextPlan, other.Reason, other.InnerSamples, other.Cost)
        && Estimates.SequenceEqual(other.Estimates) && LevelMeans.SequenceEqual(other.LevelMeans)
        && Warnings.SequenceEqual(other.Warnings);

    /// <inheritdoc/>
    public override int GetHashCode() => Value.GetHashCode();

    /// <summary>Each target's value and interval, then each warning, one a line.</summary>
    public override string ToString() => string.Join('\n', Estimates.Concat<object>(Warnings));
}
