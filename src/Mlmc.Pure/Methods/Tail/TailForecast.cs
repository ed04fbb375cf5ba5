using Mlmc.Estimation;
using Mlmc.Numerics;
using Mlmc.Planning;
using Mlmc.Proposals;
using Mlmc.Samples;

namespace Mlmc.Methods.Tail;

/// <summary>Forecasts the variance and the bias at any number of paths, from the last round at a threshold.</summary>
internal static class TailForecast
{
    /// <summary>Richardson's rule multiplies an indicator's inner variance by this.</summary>
    private const double RichardsonPrice = 2.64;

    /// <summary>
    /// A design for every number of paths and each rule. One is unsafe if its noise is too large for the bias's expansion, or its
    /// paths too few for the jumps. Where the round's noise was harmless and left unresolved,
    /// its bound on the bias takes the expansion's place.
    /// </summary>
    public static IEnumerable<(TailDesign Design, bool IsSafe)> Designs(EstimationProblem problem, TailFit fit, Findings findings)
    {
        var (round, gains, isStopLoss, bodyExcess) = (fit.Round, fit.Gains, fit.Round.Target.IsStopLoss, fit.BodyExcess);
        var unit = problem.PayoffToTargetScale(round.Shape.Tail, round.Shape.Scale);
        var (inner, outer) = VarianceParts(fit, loss => unit * round.Payoff(loss));
        outer = Math.Max(outer, unit * unit * fit.VarianceOfStrays);
        double? bound = round.HasHarmlessNoise(problem) ? round.BiasBound(problem) : null;
        for (long paths = 2; paths <= TailShape.MostPathsGiven(findings); paths *= 2)
        {
            var sobol = gains.Favour(problem, paths, round.Shape.Noise > 0);
            var ratio = gains.NoiseRatio(paths, sobol, round.Paths);
            var shape = round.Shape with { Noise = round.Shape.Noise * ratio };
            var isQuiet = shape.NoiseToScale <= TailShape.MaxNoiseToScale
                && bodyExcess * gains.NoiseRatio(paths, sobol, TailSearch.FirstPaths) <= 1;
            var isSafe = paths >= findings.LeastPaths && (isQuiet || bound is not null);
            foreach (var richardson in bound is null || !isStopLoss ? [false, true] : new[] { true })
            {
                var innerFactor = isStopLoss ? ratio * ratio / 2 : (richardson ? RichardsonPrice : 1) * ratio / Math.Sqrt(2);
                var design = new TailDesign(paths, richardson, sobol, outer + (inner * innerFactor), 0);
                var plan = design.ToPlan(problem, null, 2);
                var bias = BiasAllowance.Proxy(plan, shape.Predicted(isStopLoss, paths));

                // A bound needs none of the caution that doubles a forecast, and the lattice's shift is one.
                var step = isStopLoss ? 0 : shape.LatticeStep * round.Paths / paths;
                bias += step > 0 ? shape.Tail * Lattice.Shift(plan, step) / Math.Max(shape.Scale, step) / 2 : 0;
                yield return (design with { Bias = bound * ratio / 2 ?? unit * bias }, isSafe);
            }
        }
    }

    /// <summary>What the scenarios add to a term's variance within their strata. The halves' noises cancel in it.</summary>
    public static SampleMean OuterVariance(HalfMeans rows, Func<double, double> f)
    {
        double Gap(double[] half, int row) => (rows.Weight(row) * f(half[row])) - (rows.Weight(row + 1) * f(half[row + 1]));
        return Moments.Of([.. Enumerable.Range(0, rows.Count / 2).Select(stratum =>
            Gap(rows.First, 2 * stratum) * Gap(rows.Second, 2 * stratum) / 2)]).SampleMean;
    }

    /// <summary>
    /// What the paths of one half add to a term's variance, and what the scenarios add. For an indicator, the plan has a narrower
    /// proposal than the round had, so both are scaled by what the plan's weights would do to the first.
    /// </summary>
    private static (double Inner, double Outer) VarianceParts(TailFit fit, Func<double, double> f)
    {
        var rows = fit.Round.Halves;
        double Gap(int row) => Math.Pow(rows.Weight(row) * (f(rows.First[row]) - f(rows.Second[row])), 2) / 2;
        int[] noisy = [.. Enumerable.Range(0, rows.Count).Where(row => Gap(row) > 0)];
        double Reweighted(int row, double weight) => Gap(row) * Math.Min(weight, fit.Round.HeavyWeight) / rows.Weight(row);
        double[] Planned() => new MixtureDensity(fit.ProposalFor(0).Components)
            .Weights(Scenario.ColumnsOf(noisy.Select(row => fit.Round.Scenarios[row])));
        var (inner, outer) = (noisy.Sum(Gap) / rows.Count, OuterVariance(rows, f));
        var gain = noisy.Length > 0 && !fit.Round.Target.IsStopLoss ? noisy.Zip(Planned(), Reweighted).Sum() / noisy.Sum(Gap) : 1;

        // The products are noisy, and an overestimate would favour too few paths.
        return (gain * inner, gain * Math.Max(outer.Value - outer.Error, 0.02 * inner));
    }
}
