using Mlmc.Estimation;
using Mlmc.Planning;
using Mlmc.Samples;

namespace Mlmc.Steps;

/// <summary>
/// Tells a sharp mode near the threshold from an atom by what more paths do. They resolve a mode, so the pilot goes on with
/// more until the bump is gone, and until the noise carries less than the error across its edge. They never resolve an atom,
/// so it stops if the probe finds one.
/// </summary>
internal static class SharpMode
{
    /// <summary>Adds to the findings that more paths than a round's are needed, if they are.</summary>
    /// <param name="problem">What the user asked for. Only a VaR or a probability is moved much by a sharp mode.</param>
    /// <param name="round">The round's halves, its paths, and the threshold in the same sign as the halves.</param>
    /// <param name="shape">The shape of the tail at that threshold.</param>
    /// <param name="error">The wanted error on the first target.</param>
    /// <param name="probe">Looks for an atom, and adds it to the findings.</param>
    public static Procedure<Findings> Check(
        EstimationProblem problem,
        (HalfMeans Halves, long Paths, double Threshold) round,
        TailShape shape,
        double error,
        Func<Procedure<PointMass?>> probe) => Procedure.State.Then(state =>
    {
        // Noise moves a quantile by about its own size at most, whatever the law. A further quantile's interval allows for that.
        var isHarmless = problem.FirstTarget is { IsStopLoss: true } or { Function: not null }
            || (problem.FirstTarget.IsAtLevel && (problem.IsSecondary || (!problem.SpendsBudget && shape.Noise < error)));
        if (isHarmless || state.Findings.Atom is not null || round.Paths >= TailShape.MostPathsGiven(state.Findings))
            return state.Findings;
        var leaks = !problem.SpendsBudget
            && Leak(round.Halves, round.Threshold, shape) * problem.PayoffToTargetScale(shape.Tail, shape.Scale) > error;
        if (!leaks && !DensityBump.Of(round.Halves).IsSharpNear(round.Threshold, shape)) return state.Findings;
        return (state.Findings.IsSmooth ? probe() : AtomProbe.NotFound)
            .Then(atom => Procedure.Record(known => atom is null ? known with { PathsForMode = 2 * round.Paths } : known));
    });

    /// <summary>
    /// The probability that noise carries across a step in the density. A round places the threshold only roughly, so this also
    /// looks one standard error further in, where modes lie.
    /// </summary>
    private static double Leak(HalfMeans halves, double threshold, TailShape shape)
    {
        var law = Distribution.Of(halves);
        var isLower = law.Cdf(threshold) < 0.5;

        // Weighted scenarios lie in strata, whose gaps give the variance. One may straddle the threshold and show none.
        var squares = halves.Sums(TermRule.Plain, loss => loss > threshold != isLower ? 1 : 0, 0).Squares;
        var error = Math.Sqrt(squares + (shape.NearWeight * shape.NearWeight)) / halves.Count;
        return new[] { shape.Tail, Math.Min(0.5, shape.Tail + error) }
            .Max(tail => TailShape.Of(law, halves, isLower ? tail : 1 - tail, 0).StepLeak);
    }
}
