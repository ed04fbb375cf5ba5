using Mlmc.Samples;
using Mlmc.Steps;

namespace Mlmc.Methods.Multilevel;

/// <summary>
/// The rounds of the multilevel pilot. Each replaces the one before, with more paths until the noise is small beside the
/// tail's width, and with more scenarios until the tail is seen clearly, all within a share of the run's cost.
/// </summary>
/// <param name="Problem">What the user asked for.</param>
/// <param name="Round">The last round.</param>
/// <param name="CostBefore">What earlier methods had spent.</param>
/// <param name="Cost">All that has been spent by now.</param>
internal sealed record Exploration(EstimationProblem Problem, MultilevelRound Round, double CostBefore, double Cost)
{
    /// <summary>A round is held in memory.</summary>
    public const int MaxScenarios = 1 << 18;

    public const int FirstScenarios = 2048;

    private const int LeastScenarios = 64;
    private const int FirstPaths = 4;
    private const int MaxPaths = DesignSelector.MaxPaths;

    /// <summary>A round's table has levels from an eighth of its paths up.</summary>
    private const int Blocks = 8;

    /// <summary>The scenarios in the tail that a round needs, and the most that it can make use of.</summary>
    private const double NeededEvents = 60, UsefulEvents = 2000;

    /// <summary>Shares of the run's cost: for seeing the tail at all, and for sharpening the constants.</summary>
    private const double NeededShare = 0.2, UsefulShare = 0.05;

    /// <summary>However loose the error asked for, the pilot may cost this much.</summary>
    private const double FreeCost = 1 << 18;

    /// <summary>Stricter than the tail method's limit, because this estimate of c1 ignores the term in 1 / K².</summary>
    private const double WantedNoiseToWidth = 0.6;

    public DesignSelector Selector => new(Problem, Problem.BudgetAfter(Cost), Round.PathsForJumps ?? 0);

    /// <summary>The budget that this method started with, or else what the best design so far would cost.</summary>
    public double RunCost => Problem.BudgetAfter(CostBefore) ?? Selector.Best(Round).Design?.Cost ?? double.PositiveInfinity;

    /// <summary>Null when the budget is too small for any round.</summary>
    public static Procedure<Exploration?> Run(EstimationProblem problem) => Procedure.State.Then(state =>
    {
        var affordable = NeededShare * problem.BudgetAfter(state.Cost) / 2 / (problem.Tau + FirstPaths);
        var scenarios = (int)Math.Min(FirstScenarios, affordable ?? FirstScenarios);
        return scenarios < LeastScenarios
            ? Procedure.Return<Exploration?>(null)
            : DrawRounds(problem, state.Cost, Request(scenarios, FirstPaths), null);
    });

    private static Procedure<Exploration?> DrawRounds(
        EstimationProblem problem, double costBefore, SampleRequest request, double? pathsForJumps) =>
        from means in Procedure.Draw(request)
        from state in Procedure.State
        let round = MultilevelRound.Of(means, request.Paths, problem.FirstTarget).WithPathsForJumps(pathsForJumps)
        let explored = new Exploration(problem, round, costBefore, state.Cost)
        from last in explored.NextRequest() is { } next ? DrawRounds(problem, costBefore, next, round.PathsForJumps) : explored
        select last;

    private static SampleRequest Request(double scenarios, long paths) =>
        new(new Drawn((int)scenarios), paths, (int)Math.Min(paths, Blocks));

    /// <summary>Null when no affordable round would have more paths, or twice the scenarios.</summary>
    private SampleRequest? NextRequest()
    {
        var (runCost, tau) = (RunCost, Problem.Tau);
        if (runCost > 100 * Checks.CostLimit) return null;
        double Affordable(long paths, double share, double least = 0) =>
            Math.Min(MaxScenarios, (Math.Max(share * runCost, least) - (Cost - CostBefore)) / (tau + paths));

        var wantedPaths = WantedPaths();
        var affordable = Affordable(wantedPaths, NeededShare, Problem.Goal?.Cost is null ? FreeCost * (1 + (tau / Blocks)) : 0);
        var largestStep = 16 * Math.Max(Round.Scenarios, FirstScenarios);
        var needed = Math.Min(Math.Clamp(NeededEvents / Round.Tail, FirstScenarios, largestStep), affordable);
        if (wantedPaths > Round.Paths && needed >= Math.Min(Round.Scenarios, 4 * LeastScenarios)) return Request(
            needed, wantedPaths);

        var samePaths = Math.Min(wantedPaths, Round.Paths);
        var usefulShare = Problem.Constants is null ? UsefulShare : UsefulShare / 5;
        var scenarios = Math.Max(needed, Math.Min(UsefulEvents / Round.Tail, Affordable(samePaths, usefulShare)));
        return scenarios >= 2 * Round.Scenarios ? Request(scenarios, samePaths) : null;
    }

    private long WantedPaths() => Round switch
    {
        { Noiseless: true } => 2,
        { Paths: >= MaxPaths } => MaxPaths,
        { NoiseToWidth: > WantedNoiseToWidth } when !Selector.NoiseIsWithinGoal(Round) =>
            Math.Min(MaxPaths, Round.Paths * (Round.NoiseToWidth > 2 * WantedNoiseToWidth ? 4 : 2)),
        _ => Round.Paths < Math.Max(Blocks, Round.PathsForJumps ?? 0) ? 2 * Round.Paths : Round.Paths,
    };
}
