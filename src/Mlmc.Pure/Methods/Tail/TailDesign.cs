using Mlmc.Planning;
using Mlmc.Proposals;
using Mlmc.Tallies;

namespace Mlmc.Methods.Tail;

/// <summary>A way to run the tail method, and what it is expected to give, in the first target's unit.</summary>
/// <param name="Paths">N: the paths of each scenario.</param>
/// <param name="Richardson">Whether the rule is Richardson's, and not the plain one.</param>
/// <param name="Sobol">Whether the inner paths are Sobol points.</param>
/// <param name="Variance">The variance of one scenario's term.</param>
/// <param name="Bias">B: the bias that is forecast.</param>
internal sealed record TailDesign(long Paths, bool Richardson, bool Sobol, double Variance, double Bias)
{
    /// <summary>With fewer, the variance rests on too few strata for a plan to meet its error.</summary>
    public const int LeastScenarios = 1024;

    /// <summary>
    /// A large plan repeats its strata in runs of about this many scenarios, so that the first part, which it keeps,
    /// covers them all.
    /// </summary>
    private const int LargePeriod = 4096;

    /// <summary>The further targets' parts, whose scenarios come on top of the first target's.</summary>
    public FurtherParts Further { get; init; } = FurtherParts.None;

    /// <summary>
    /// The design with twice the bias. A forecast bias goes as the fourth power of a ratio that a round shows only to 20%, so it
    /// may be double.
    /// </summary>
    public TailDesign Cautious => this with { Bias = 2 * Bias };

    /// <summary>The first target's scenarios: enough for an error, or its share of all that a budget pays for.</summary>
    public double Scenarios(Goal goal, double tau) => goal.Cost is { } budget
        ? Further.LeftOf(Math.Floor(budget / (tau + Paths)))
        : Math.Max(LeastScenarios, Math.Ceiling(Variance / ((goal.Error!.Value * goal.Error.Value) - (Bias * Bias))));

    /// <summary>J: the scenarios of all the targets.</summary>
    public double AllScenarios(Goal goal, double tau) =>
        goal.Cost is { } budget ? Math.Floor(budget / (tau + Paths)) : Further.AddedTo(Scenarios(goal, tau));

    public double Cost(Goal goal, double tau) => AllScenarios(goal, tau) * (tau + Paths);

    public double Error(Goal goal, double tau) => Math.Sqrt((Variance / Scenarios(goal, tau)) + (Bias * Bias));

    /// <summary>
    /// The design with twice the paths. The bias falls by its order. An indicator's inner variance falls by √2, and that is
    /// most of its variance where the bias matters.
    /// </summary>
    public TailDesign Doubled(Target target) =>
        this with { Paths = 2 * Paths, Variance = Variance * (target.IsStopLoss ? 1 : 0.75), Bias = Bias / (Richardson ? 4 : 2) };

    /// <summary>The plan for some scenarios, whose number rounds down to whole runs of strata.</summary>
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
}
