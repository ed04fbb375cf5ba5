using Mlmc.Estimation;
using Mlmc.Planning;
using Mlmc.Steps;

namespace Mlmc.Methods.Tail;

/// <summary>The tail method's probes of single paths. One that can't be afforded is left out.</summary>
internal static class PathProbe
{
    /// <summary>
    /// Probes near and beyond the first target's threshold, for rare jumps and for what Sobol points gain at up to 16 times the
    /// round's paths. It returns null if it draws nothing.
    /// </summary>
    /// <param name="problem">What the user asked for.</param>
    /// <param name="round">The round whose scenarios are drawn again.</param>
    /// <param name="leastPaths">The fewest paths in all.</param>
    public static Procedure<SobolGains?> At(EstimationProblem problem, TailRound round, double leastPaths) =>
        Procedure.State.Then(state =>
        {
            var (shape, allowance) = (round.Shape, problem.Allowance(state, round.Paths));
            var forGains = problem.UsesSobol ? TailShape.LeastNear * Math.Min(16 * round.Paths, 4096) : 0;
            if (NoiseProbe.SizeFor(Math.Max(leastPaths, forGains), shape.Noise > 0, allowance, problem.Tau) is not { } size)
                return Procedure.Return<SobolGains?>(null);
            var sizeBeyond = NoiseProbe.SizeFor(leastPaths, shape.Noise > 0, allowance / 2, problem.Tau);
            var beyond = problem.ReadsBeyondThreshold && sizeBeyond is not null ? round.ScenariosBeyond : [];
            return from paths in NoiseProbe.AtThreshold(NearIn(round), size, problem.UsesSobol, shape.Scale)
                   from findings in NoiseProbe.Beyond(beyond, sizeBeyond ?? size, shape.Scale)
                   select (SobolGains?)(problem.UsesSobol ? SobolGains.Of(paths) : SobolGains.None);
        });

    /// <summary>Looks for rare jumps alone, among the scenarios that move a further target.</summary>
    public static Procedure<Findings> ForJumps(EstimationProblem problem, TailRound round) => Procedure.State.Then(state =>
    {
        // A jump that moves a mean by less than the wanted error can't move a quantile by more.
        var scale = Math.Max(round.Shape.Scale, round.Target.IsAtLevel ? problem.WantedError(round.Rough) : 0);
        return NoiseProbe.SizeFor(0, hasNoise: true, problem.Allowance(state, round.Paths) / 4, problem.Tau) switch
        {
            null => state.Findings,
            { } size when round.Target.IsStopLoss => NoiseProbe.Beyond(round.ScenariosBeyond, size, scale),
            { } size => NoiseProbe.NearFurther(NearIn(round), size, scale),
        };
    });

    private static Scenario[] NearIn(TailRound round) => [.. round.Shape.Near.Select(row => round.Scenarios[row])];
}
