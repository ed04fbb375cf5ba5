using LanguageExt;
using Mlmc.Estimation;
using Mlmc.Planning;
using Mlmc.Proposals;
using Mlmc.Samples;

namespace Mlmc.Methods.Multilevel;

/// <summary>
/// The pilot of the paper's three methods. It grows until it sees the tail clearly, within a share of the run's cost.
/// </summary>
internal sealed class MultilevelPilot(EstimationProblem brief, Ledger ledger)
{
    /// <summary>A round is held in memory.</summary>
    public const int MaxScenarios = 1 << 18;

    private const int FirstScenarios = 2048;
    private const int LeastScenarios = 64;
    private const int FirstPaths = 4;
    private const int MaxPaths = DesignSelector.MaxPaths;

    /// <summary>A round's table has levels from an eighth of its paths up.</summary>
    private const int Blocks = 8;

    /// <summary>The scenarios in the tail that a round needs, and the most that it can make use of.</summary>
    private const double NeededEvents = 60, UsefulEvents = 2000;

    /// <summary>Shares of the run's cost: for seeing the tail at all, and for sharpening the constants.</summary>
    private const double NeededShare = 0.2, UsefulShare = 0.05;

    /// <summary>The search for an atom wants this many scenarios in the tail, within this share of the run's cost.</summary>
    private const double ProbeEvents = 150, ProbeShare = 0.04;

    /// <summary>However loose the error asked for, the pilot may cost this much.</summary>
    private const double FreeCost = 1 << 18;

    /// <summary>Below the tail method's limit, because c1 is read without its second order.</summary>
    private const double WantedBlur = 0.6;

    private readonly double spentBefore = ledger.Spent;

    /// <summary>Paths with jumps need this many before their means look normal. The first noisy round sets it.</summary>
    private double? pathsForJumps;

    private double Tau => brief.Options.Tau;

    private double? Left => brief.Goal?.Cost - ledger.Spent;

    private DesignSelector Quoting => new(brief, Left, pathsForJumps ?? 0);

    public Fin<PilotDecision> Decide()
    {
        if (brief is { Constants: { } given, Goal: { } goal }
            && (goal.Cost is not null || brief.First.Kind != TargetKind.ValueAtRisk))
        {
            var onF = goal.Cost is null ? Goal.Rmse(goal.Error!.Value / brief.Unit(1, 1)) : Goal.Budget(Left!.Value);
            return Planners.Rounded(Planners.Design(given, onF, brief.Options), given, goal, brief.Options)
                .Map(plan => new PilotDecision(plan, goal));
        }

        if (Explore() is not { } survey) return new PilotDecision(RuleOfThumb(Left ?? 1), brief.Goal);
        var atom = Probe(survey);
        var (design, constants) = Quoting.Best(survey);
        var settled = brief.Goal ?? Goal.Rmse(Quoting.ErrorFor(survey));
        var noiseless = survey.Noiseless && brief.Constants is null;
        return Planners.Rounded(design, constants, settled, brief.Options)
            .Map(plan => new PilotDecision(plan, settled, Noiseless: noiseless) { Skew = survey.Skew, Atom = atom });
    }

    /// <summary>The last round, or null when the budget is too small for any.</summary>
    public MultilevelRound? Explore()
    {
        var scenarios = (int)Math.Min(FirstScenarios, (NeededShare * Left / 2 / (Tau + FirstPaths)) ?? FirstScenarios);
        MultilevelRound? survey = null;
        var opening = scenarios < LeastScenarios ? null : Round(scenarios, FirstPaths);
        for (var batch = opening; batch is not null; batch = Next(survey))
        {
            survey = MultilevelRound.Of(ledger.Draw(batch), batch.Paths, brief.First);
            if (!survey.Noiseless) pathsForJumps ??= Math.Min(1024, survey.Paths * (survey.Shape.Kurtosis - 3));
            survey = survey with { Skew = TailShape.SkewOf(pathsForJumps ?? 0) };
        }

        return survey;
    }

    private static SampleRequest Round(double scenarios, long paths) => new((int)scenarios, paths, (int)Math.Min(paths, Blocks));

    /// <summary>With no pilot, K = ∛budget balances bias and noise for a problem of ordinary scale.</summary>
    private Plan RuleOfThumb(double budget)
    {
        var paths = (long)Math.Clamp(2 * Math.Round(Math.Cbrt(budget) / 2), 1, Math.Max(1, budget - Tau));
        return Planners.Shaped(paths, [(long)Math.Max(1, budget / (Tau + paths))], brief.Options);
    }

    private double RunCost(MultilevelRound survey) =>
        brief.Goal?.Cost - spentBefore ?? Quoting.Best(survey).Design?.Cost ?? double.PositiveInfinity;

    /// <summary>Looks for a small atom, on a round of its own that keeps its points.</summary>
    private PointMass? Probe(MultilevelRound survey)
    {
        if (survey.Noiseless || brief is { Constants: not null } or { OuterDimension: 0 }) return null;
        if (brief.First is { IsKink: true } or { Function: not null }) return null;
        var affordable = ((ProbeShare * RunCost(survey)) - AtomProbe.Cost(Tau)) / (Tau + survey.Paths);
        var fitting = MaxScenarios / Math.Max(4.0, brief.OuterDimension);
        var scenarios = 2 * (int)(Math.Min(Math.Min(ProbeEvents / survey.Tail, affordable), fitting) / 2);
        if (scenarios < FirstScenarios / 8 || scenarios * survey.Tail < MultilevelRound.LeastEvents) return null;
        var stratified = Proposal.Unshifted(brief.OuterDimension) with { Period = scenarios };
        var round = new SampleRequest(scenarios, survey.Paths, 2) { Proposal = stratified };
        return AtomProbe.Find(ledger, ledger.Draw(round), survey.Threshold);
    }

    private SampleRequest? Next(MultilevelRound survey)
    {
        var runCost = RunCost(survey);
        if (runCost > 100 * Checks.CostLimit) return null;
        var paths = WantedPaths(survey);
        double Affordable(double share, double least = 0) =>
            Math.Min(MaxScenarios, (Math.Max(share * runCost, least) - (ledger.Spent - spentBefore)) / (Tau + paths));

        var affordable = Affordable(NeededShare, Left is null ? FreeCost * (1 + (Tau / Blocks)) : 0);
        var largestStep = 16 * Math.Max(survey.Scenarios, FirstScenarios);
        var needed = Math.Min(Math.Clamp(NeededEvents / survey.Tail, FirstScenarios, largestStep), affordable);
        if (paths > survey.Paths && needed >= Math.Min(survey.Scenarios, 4 * LeastScenarios)) return Round(needed, paths);

        paths = Math.Min(paths, survey.Paths);
        var useful = Math.Min(UsefulEvents / survey.Tail, Affordable(brief.Constants is null ? UsefulShare : UsefulShare / 5));
        return Math.Max(needed, useful) is var scenarios && scenarios >= 2 * survey.Scenarios ? Round(scenarios, paths) : null;
    }

    private long WantedPaths(MultilevelRound survey) => survey switch
    {
        { Noiseless: true } => 2,
        { Paths: >= MaxPaths } => MaxPaths,
        { NoiseToWidth: > WantedBlur } when !Quoting.NoiseIsWithinGoal(survey) =>
            Math.Min(MaxPaths, survey.Paths * (survey.NoiseToWidth > 2 * WantedBlur ? 4 : 2)),
        _ => survey.Paths < Math.Max(Blocks, pathsForJumps ?? 0) ? 2 * survey.Paths : survey.Paths,
    };
}
