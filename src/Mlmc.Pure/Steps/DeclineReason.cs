namespace Mlmc;

/// <summary>Why a method can't do a job. Each method has its own kinds.</summary>
public abstract record DeclineReason
{
    /// <summary>What to tell the user when no other method takes over.</summary>
    public abstract ImmutableArray<Fault> Faults { get; }
}

/// <summary>
/// A method declines because a setting is at fault.
/// The run throws <see cref="InvalidInputException"/>, unless another method takes over.
/// </summary>
/// <param name="Fault">The setting, and what is wrong with it.</param>
public sealed record Refusal(Fault Fault) : DeclineReason
{
    /// <inheritdoc/>
    public override ImmutableArray<Fault> Faults => [Fault];
}
