namespace Mlmc.Methods.Tail;

/// <summary>The stratified plan has given way to a pool. No user sees this.</summary>
/// <param name="Fit">The fit that the stratified plan had reached.</param>
/// <param name="Cost">The plan's forecast cost, or any bound on that. It is infinite for a plan that has proved biased.</param>
internal sealed record Yielded(TailFit Fit, double Cost = double.PositiveInfinity) : DeclineReason
{
    public override ImmutableArray<Fault> Faults => [];
}
