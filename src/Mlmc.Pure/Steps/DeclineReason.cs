namespace Mlmc.Steps;

/// <summary>Why a method can't do a job. Each method has its own kinds.</summary>
internal abstract record DeclineReason
{
    /// <summary>What to tell the user when no other method takes over.</summary>
    public abstract ImmutableArray<Fault> Faults { get; }
}

/// <summary>The settings are at fault, so another method would do no better.</summary>
internal sealed record Refusal(Fault Fault) : DeclineReason
{
    public override ImmutableArray<Fault> Faults => [Fault];
}
