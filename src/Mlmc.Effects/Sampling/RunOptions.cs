using Serilog;

namespace Mlmc;

/// <summary>The parts of a run.</summary>
public enum RunStage
{
    /// <summary>Finding the plan. The length of this stage isn't known in advance.</summary>
    Pilot,

    /// <summary>Drawing the plan's inner paths.</summary>
    Sampling,

    /// <summary>A study's replications.</summary>
    Replicating,
}

/// <summary>How far a run has come.</summary>
/// <param name="Stage">What the run is doing.</param>
/// <param name="Done">The inner paths of this stage so far, or a study's finished replications.</param>
/// <param name="Total">How many paths or replications the stage has in all, if that is known.</param>
public readonly record struct RunProgress(RunStage Stage, long Done, long? Total);

/// <summary>The choices that shape a plan, and how to run it. Threads, progress and the logger never change a result.</summary>
public sealed record RunOptions : PlanOptions
{
    private const int MostThreads = 4096;

    /// <summary>The defaults: the method <see cref="Method.Auto"/>, on every core.</summary>
    public RunOptions()
    {
    }

    internal RunOptions(PlanOptions planning)
        : base(planning)
    {
    }

    /// <summary>Constants to plan with, in place of a pilot's.</summary>
    public Constants? Constants { get; init; }

    /// <summary>
    /// A method of your own for <c>Estimate</c>. The choices that shape a plan then apply only where it calls
    /// <see cref="BuiltInMethod"/>.
    /// </summary>
    public IMethod? OwnMethod { get; init; }

    /// <summary>
    /// Whether to measure τ, the cost of a scenario in inner paths, by timing the model. To repeat such a run, give the plan's
    /// <see cref="Plan.Tau"/> as τ.
    /// </summary>
    public bool MeasureTau { get; init; }

    /// <summary>On a scenario table: how many rounds of calls the model gets, from 3 to 20. The default is 4.</summary>
    public int? Rounds { get; init; }

    /// <summary>How many threads, or worker processes, draw at once. The default is one for each core.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>Told of each finished piece of work, from any thread, but one call at a time.</summary>
    public IProgress<RunProgress>? Progress { get; init; }

    /// <summary>Stops the run, which then throws <see cref="OperationCanceledException"/>.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>Where to log. Without one, the library is silent.</summary>
    public ILogger? Logger { get; init; }

    /// <summary>
    /// A directory that keeps the work of <c>Estimate</c>, <c>Sample</c> or <c>Study</c>. The same call resumes it, with the
    /// stored seed and measured τ, and gives the same bits. A call with other settings or a changed model is refused.
    /// </summary>
    public string? Job { get; init; }

    /// <summary>The longest that finished work waits to be saved in a job: up to a day, and 4 seconds by default.</summary>
    public TimeSpan SaveInterval { get; init; } = TimeSpan.FromSeconds(4);

    /// <summary>Told of the plan before it is sampled.</summary>
    public Action<Plan>? Planned { get; init; }

    /// <summary>
    /// Told, a line at a time, what a person who waits for the run should know. If there is a <see cref="Logger"/>, troubles that
    /// the run survives go there instead.
    /// </summary>
    public Action<string>? Notice { get; init; }

    /// <summary>The words of a command that repeats the run. A new job keeps them as <c>Job.Command</c>.</summary>
    public ImmutableArray<string> Command { get; init; } = [];

    /// <summary>Reports a trouble that the run survives.</summary>
    internal void Warn(string message)
    {
        if (Logger is null) Notice?.Invoke(message);
        else Logger.Warning("{Trouble:l}", message);
    }

    /// <summary>What a run would refuse in these options and a goal. It draws nothing and writes nothing.</summary>
    /// <param name="model">The loss. Without one, the checks that depend on it are left out.</param>
    /// <param name="goal">An error or a budget, if there is one.</param>
    public IEnumerable<Fault> Faults(Model? model, Goal? goal) =>
    [
        .. Checks.Of(goal, Tau),
        .. Checks.Of(Constants),
        .. Checks.Of(this, Constants),
        .. Checks.Require(Threads is >= 1 and <= MostThreads, "threads", Threads, $"a whole number from 1 to {MostThreads}"),
        .. Checks.Require(
            SaveInterval.TotalDays is >= 0 and <= 1, "save-every", SaveInterval.TotalSeconds, "from 0 to 86400 seconds"),
        .. model is WorkerModel or BlockModel && Inner == InnerSampling.Sobol
            ? [new Fault("inner", "sobol", "doesn't apply to a worker, which draws its own paths: use auto or random")]
            : Array.Empty<Fault>(),
        .. model is not null && TableFault(model.Table is not null) is { } fault ? [fault] : Array.Empty<Fault>(),
    ];

    private Fault? TableFault(bool hasTable) => (hasTable, this) switch
    {
        (false, { Rounds: { } rounds }) => new("rounds", $"{rounds}", "applies only to a scenario table"),
        (true, { Method: not (Method.Auto or Method.Proxy) }) =>
            new("method", Method.Word(), "doesn't apply to a scenario table: use auto or proxy"),
        (true, { OwnMethod: { } own }) => new("method", own.Name, "doesn't apply to a scenario table: use auto or proxy"),
        (true, { Regions: [var region, ..] }) => new("region", Checks.Spelt(region), "doesn't apply to a scenario table"),
        (true, { Planner: { } planner }) => new("planner", planner.Word(), "doesn't apply to a scenario table"),
        (true, { Constants: { } given }) => Fault.Of("c1", given.C1, "left out on a scenario table, with the other constants"),
        (true, { Inner: InnerSampling.Sobol }) => new("inner", "sobol", "doesn't apply to a scenario table: use auto or random"),
        _ => null,
    };
}
