using Mlmc.Planning;
using Mlmc.Samples;

namespace Mlmc.Steps;

/// <summary>What a method carries from step to step, and hands to the next method when it declines.</summary>
/// <param name="Tau">τ: the cost of a scenario, in inner paths.</param>
internal sealed record MethodState(double Tau)
{
    /// <summary>What has been learnt about the model.</summary>
    public Findings Findings { get; init; } = Findings.None;

    /// <summary>The rounds so far. Round n draws from the random streams of stage n.</summary>
    public int Rounds { get; init; }

    /// <summary>The inner paths that were drawn.</summary>
    public long InnerSamples { get; init; }

    /// <summary>The inner paths, plus τ for each scenario.</summary>
    public double Cost { get; init; }

    /// <summary>The scenarios of all the <see cref="ScenarioRequest"/>s so far. The next one's streams follow theirs.</summary>
    public long OwnScenarios { get; init; }

    public MethodState After(SampleRequest request) =>
        this with { InnerSamples = InnerSamples + request.InnerSamples, Cost = Cost + request.Cost(Tau) };
}

/// <summary>Where a method stands. It is a value: nothing is drawn until a driver answers a <see cref="Need"/>.</summary>
internal abstract record Step<T>
{
    private Step()
    {
    }

    /// <summary>
    /// The method needs some samples. <paramref name="Resume"/> takes them in the same order, and makes the next step. It is
    /// given none if the model fails on a tentative request.
    /// </summary>
    public sealed record Need(ImmutableArray<SampleRequest> Requests, Func<ImmutableArray<BlockMeans>, Step<T>> Resume) : Step<T>;

    /// <summary>The method has its answer.</summary>
    public sealed record Done(T Value, MethodState State) : Step<T>;

    /// <summary>The method can't do the job. The state holds what it found and spent on the way.</summary>
    public sealed record Declined(DeclineReason Reason, MethodState State) : Step<T>;
}
