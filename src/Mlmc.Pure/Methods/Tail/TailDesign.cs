using Mlmc.Estimation;
using Mlmc.Numerics;
using Mlmc.Planning;
using Mlmc.Proposals;
using Mlmc.Steps;
using Mlmc.Tallies;

namespace Mlmc.Methods.Tail;

/// <summary>A way to run the tail method, and what it is expected to give, in the first target's unit.</summary>
/// <param name="Paths">N.</param>
/// <param name="Richardson">Whether the rule is Richardson's, and not the plain one.</param>
/// <param name="Sobol">Whether the inner paths are Sobol points.</param>
/// <param name="Variance">That of one scenario's term.</param>
/// <param name="Bias">B.</param>
internal sealed record TailDesign(long Paths, bool Richardson, bool Sobol, double Variance, double Bias)
{
    /// <summary>With fewer, the variance rests on too few strata for a plan to meet its error.</summary>
    public const int LeastScenarios = 1024;

    /// <summary>Richardson's rule multiplies an indicator's inner variance by this.</summary>
    private const double RichardsonPrice = 2.64;

    /// <summary>Sobol must at least halve the variance to be worth its time.</summary>
    private const double LeastGain = 2;

    /// <summary>
    /// A large plan repeats its strata in runs of about this many scenarios, so that its opening covers them all.
    /// </summary>
    private const int LargePeriod = 4096;

    /// <summary>
    /// Every N and rule, with the variance split by the last round's halves. Those whose noise is too large for the bias's
    /// expansion, or whose paths are too few for the jumps, are marked.
    /// </summary>
    public static IEnumerable<(TailDesign Design, bool IsSafe)> All(EstimationProblem problem, TailFit fit, Findings findings)
    {
        var (round, gains, kink) = (fit.Round, fit.Gains, problem.FirstTarget.IsKink);
        var unit = problem.PayoffToTargetScale(round.Shape.Tail, round.Shape.Width);
        double Payoff(double loss) => unit * (kink ? Math.Max(loss - round.Threshold, 0) : loss > round.Threshold ? 1 : 0);
        var (inner, outer) = VarianceParts(fit, problem.FirstTarget, Payoff);
        for (long paths = 2; paths <= TailShape.MostPathsGiven(findings); paths *= 2)
        {
            var sobol = problem.Options.Inner == InnerSampling.Sobol || gains.At(paths) >= LeastGain
                || (gains == SobolGains.None && round.Shape.Noise > 0 && new TailSearch(problem).UsesSobol);
            var ratio = Math.Sqrt(round.Paths * gains.At(round.Paths) / (paths * (sobol ? gains.At(paths) : 1)));
            var shape = round.Shape with { Noise = round.Shape.Noise * ratio };
            var quietening =
                Math.Sqrt(paths * (sobol ? gains.At(paths) : 1) / TailSearch.FirstPaths / gains.At(TailSearch.FirstPaths));
            var isSafe = paths >= findings.LeastPaths && quietening >= fit.Body.Excess(round.Threshold)
                && shape.NoiseToWidth <= TailShape.MaxNoiseToWidth;
            foreach (var richardson in new[] { false, true })
            {
                var innerFactor = kink ? ratio * ratio / 2 : (richardson ? RichardsonPrice : 1) * ratio / Math.Sqrt(2);
                var variance = outer + (inner * innerFactor);
                var design = new TailDesign(paths, richardson, sobol, variance, 0);
                var bias = BiasAllowance.Proxy(design.ToPlan(problem, null, 2), shape.Predicted(kink, paths, findings.Skew));
                yield return (design with { Bias = unit * bias }, isSafe);
            }
        }
    }

    /// <summary>
    /// A forecast bias goes as the fourth power of a ratio that a round shows only to 20%, so it may be double.
    /// </summary>
    public TailDesign Cautious => this with { Bias = 2 * Bias };

    /// <summary>J: enough for an error, or all that a budget pays for.</summary>
    public double Scenarios(Goal goal, double tau) => goal.Cost is { } budget
        ? Math.Floor(budget / (tau + Paths))
        : Math.Max(LeastScenarios, Math.Ceiling(Variance / ((goal.Error!.Value * goal.Error.Value) - (Bias * Bias))));

    public double Cost(Goal goal, double tau) => Scenarios(goal, tau) * (tau + Paths);

    public double Error(Goal goal, double tau) => Math.Sqrt((Variance / Scenarios(goal, tau)) + (Bias * Bias));

    /// <summary>
    /// The design with twice the paths. The bias falls by its order. An indicator's inner variance falls by √2, and that is
    /// most of its variance where the bias matters.
    /// </summary>
    public TailDesign Doubled(Target target) =>
        this with { Paths = 2 * Paths, Variance = Variance * (target.IsKink ? 1 : 0.75), Bias = Bias / (Richardson ? 4 : 2) };

    /// <summary>J rounds down to whole runs of strata.</summary>
    public Plan ToPlan(EstimationProblem problem, Proposal? proposal, double scenarios)
    {
        var runs = scenarios <= TallySchema.KeptScenarios ? 1 : (long)Math.Ceiling(scenarios / LargePeriod);
        var period = 2 * (int)(scenarios / runs / 2);
        var options = problem.Options with { Inner = Sobol ? InnerSampling.Sobol : InnerSampling.Random };
        return Planners.Shaped(Paths, [runs * period], options) with
        {
            Method = Method.Tail,
            Richardson = Richardson,
            Proposal = proposal is null ? null : proposal with { Period = period },
        };
    }

    /// <summary>
    /// What the paths of one half add, and what the scenarios add within their strata. For an indicator, the plan has a
    /// narrower proposal than the round had, so both are scaled by what the plan's weights would do to the first.
    /// </summary>
    private static (double Inner, double Outer) VarianceParts(TailFit fit, Target target, Func<double, double> f)
    {
        var (rows, planned) = (fit.Round.Halves, new MixtureDensity(fit.ProposalFor(target, 0).Components));
        double First(int row) => rows.Weight(row) * f(rows.First[row]);
        double Second(int row) => rows.Weight(row) * f(rows.Second[row]);
        double Gap(int row) => Math.Pow(First(row) - Second(row), 2) / 2;
        double Reweighted(int row) =>
            Gap(row) * Math.Min(planned.Weight(fit.Round.Scenarios[row].Normals), fit.Round.HeavyWeight) / rows.Weight(row);
        int[] noisy = [.. Enumerable.Range(0, rows.Count).Where(row => Gap(row) > 0)];
        var inner = noisy.Sum(Gap) / rows.Count;
        var gain = noisy.Length > 0 && !target.IsKink ? noisy.Sum(Reweighted) / noisy.Sum(Gap) : 1;
        var products = Moments.Of([.. Enumerable.Range(0, rows.Count / 2).Select(stratum =>
            (First(2 * stratum) - First((2 * stratum) + 1)) * (Second(2 * stratum) - Second((2 * stratum) + 1)) / 2)]).SampleMean;

        // The products are noisy, and an overestimate would favour too few paths.
        return (gain * inner, gain * Math.Max(products.Value - products.Error, 0.02 * inner));
    }
}
