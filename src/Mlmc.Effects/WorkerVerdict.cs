using Mlmc.Sampling;
using Mlmc.Workers;

namespace Mlmc;

/// <summary>What the check found out about a worker. Every run makes the same check before it draws.</summary>
public sealed class WorkerVerdict
{
    private readonly WorkerCheck check;
    private readonly Target target;

    private WorkerVerdict(ModelSampler sampler, Target target, CancellationToken cancellation)
    {
        (check, this.target, Name) = (sampler.Check!, target, sampler.Source.Name);
        var verdict = check.Judge();
        (Defects, Notes, RoundingStep) = (verdict.DefectsFor(target, null), verdict.Notes, verdict.StepFor(target));
        Timings = Defects.IsEmpty ? TauTiming.Measure(sampler, null, cancellation) : null;
    }

    /// <summary>The defects that would make a result wrong. A sound worker has none.</summary>
    public ImmutableArray<Defect> Defects { get; }

    /// <summary>Findings that don't make a result wrong, but are worth knowing.</summary>
    public ImmutableArray<Defect> Notes { get; }

    /// <summary>
    /// The worker's measured τ, which is the cost of a scenario in inner paths. It is null if the worker has a defect.
    /// </summary>
    public double? Tau => Timings?.Tau;

    internal string Name { get; }

    /// <summary>The step to which the worker rounds its means, or 0 if no rounding was found.</summary>
    internal double RoundingStep { get; }

    internal Timings? Timings { get; }

    /// <summary>Tests a worker with a few small requests, and times it.</summary>
    /// <param name="worker">The worker to test. It runs as one process, which has ended when this returns.</param>
    /// <param name="target">Any rounding is judged against this target's default goal.</param>
    /// <param name="options">Cancellation and the logger.</param>
    /// <exception cref="InvalidInputException">The target is not allowed.</exception>
    /// <exception cref="RunFailedException">The worker can't start, dies, or breaks the protocol.</exception>
    public static WorkerVerdict Check(WorkerModel worker, Target target, RunOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(worker);
        ArgumentNullException.ThrowIfNull(target);
        Checks.Demand([.. target.Faults()]);
        options = (options ?? new()) with { Threads = 1 };
        using var sampler = ModelSampler.Open(worker, options);
        return new(sampler, target, options.Cancellation);
    }

    /// <summary>Throws if the worker has a defect, as a run on it would.</summary>
    /// <exception cref="RunFailedException">The worker has a defect. The message gives each remedy.</exception>
    public void ThrowIfUnsound() => check.DemandFit(target, null);
}
