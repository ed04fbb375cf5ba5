using System.Numerics;
using Mlmc.Estimation;
using Mlmc.Planning;
using Mlmc.Samples;
using Mlmc.Steps;

namespace Mlmc.Methods.Multilevel;

/// <summary>
/// The rounds of the multilevel pilot. Each replaces the one before, with more paths until the noise is small beside the tail's
/// scale, and with more scenarios until the tail is seen clearly, all within a share of the run's cost. The pilot then probes
/// single paths for rare jumps, and goes on with more paths if it finds any.
/// </summary>
/// <param name="Problem">What the user asked for.</param>
/// <param name="Round">The last round.</param>
/// <param name="Means">Its scenarios' means.</param>
/// <param name="Stage">The number of the random streams that they were drawn from.</param>
/// <param name="Start">What earlier methods had spent.</param>
/// <param name="State">All that has been found and spent by now.</param>
internal sealed record Exploration(
    EstimationProblem Problem, MultilevelRound Round, HalfMeans Means, int Stage, MethodState Start, MethodState State)
{
    /// <summary>A round is held in memory.</summary>
    public const int MaxScenarios = 1 << 18;

    /// <summary>Ten of these lie beyond the 99.5% quantile, which is enough to show the tail's scale.</summary>
    public const int FirstScenarios = 2048;

    /// <summary>A round's table has levels from an eighth of its paths up.</summary>
    private const int Blocks = 8;

    /// <summary>
    /// The scenarios in the tail that give c1 to about 25%, and to about 4%. A smaller margin on c1 would save under 2%.
    /// </summary>
    private const double NeededEvents = 60, UsefulEvents = 2000;

    /// <summary>Shares of the run's cost: for seeing the tail at all, and for sharpening the constants.</summary>
    private const double NeededShare = 0.2, UsefulShare = 0.05;

    /// <summary>A goal that still looks out of reach with this many paths is refused, after some 2e7 paths in all.</summary>
    private const int PathsToRefuse = 1024;

    /// <summary>The best design for the error. Null where the goal is a budget, or is out of reach.</summary>
    public Design? DesignForError => Problem.SpendsBudget ? null : SelectorFor(null).Best(Round).Design;

    /// <summary>What the run will cost: that design's cost, or all that this method was allowed if that is less.</summary>
    public double RunCost => Math.Min(Problem.Allowance(Start, Round.Paths), DesignForError?.Cost ?? double.PositiveInfinity);

    /// <summary>
    /// The ratio of noise to scale, over its limit. That limit is a little below the tail method's, as this c1 ignores the term
    /// in 1 / K².
    /// </summary>
    private double NoiseExcess => Round.NoiseToScale / (TailShape.MaxNoiseToScale - 0.1);

    private double Tau => Problem.Tau;

    /// <summary>Draws the rounds. It gives null when the budget is too small for any.</summary>
    public static Procedure<Exploration?> Run(EstimationProblem problem) => Procedure.State.Then(state =>
    {
        const int Paths = Blocks / 2;
        var scenarios = Math.Min(FirstScenarios, NeededShare / 2 * problem.Allowance(state, Paths) / (problem.Tau + Paths));
        return scenarios < FirstScenarios / 32
            ? Procedure.Return<Exploration?>(null)
            : DrawRounds(problem, state, Request(scenarios, Paths), hasProbed: problem.Constants is not null);
    });

    public DesignSelector SelectorFor(double? budget) => new(Problem, budget, State.Findings);

    /// <summary>
    /// Looks for an atom, if that takes under a tenth of the run and the round has enough scenarios in the tail.
    /// </summary>
    public Procedure<PointMass?> ProbeForAtom()
    {
        var affordable = Math.Min(Problem.Allowance(State, AtomProbe.Paths), Math.Max(RunCost, MaxScenarios)) / 10;
        var isPossible = !Round.Noiseless && Problem is { Constants: null, OuterDimension: > 0 }
            && AtomProbe.Cost(Tau) < affordable
            && Means.Count >= AtomProbe.Scenarios && Round.Events >= MultilevelRound.LeastEvents;
        if (!isPossible || AtomProbe.TargetAmong(Problem.Targets) is not { } target) return AtomProbe.NotFound;
        var threshold = target.IsAtLevel ? Distribution.Of(Means).Quantile(target.At) : target.At;
        return AtomProbe.Find(Problem, Means, ScenarioAt, threshold);
    }

    /// <summary>
    /// Whether a plan passes the probe of its bias. There is no probe with given constants, so that the plan stays the paper's.
    /// Nor is there one for an expectation, which has no threshold, and whose rounds measure the order of its bias.
    /// </summary>
    public Procedure<bool> ProbeForBias(Plan plan) => Problem is { Constants: not null } or { OuterDimension: 0 }
        || Round.Target.Function is not null || plan.ExactCost > Checks.CostLimit
        ? true
        : new BiasProbe(Means, Round.Paths, ScenarioAt, Round.Target, Round.Threshold).Passes(Problem, plan);

    private static Procedure<Exploration?> DrawRounds(
        EstimationProblem problem, MethodState start, SampleRequest request, bool hasProbed) =>
        Procedure.Draw(request).Then(means => Procedure.State.Then(state =>
        {
            var round = MultilevelRound.Of(means, request.Paths, problem.FirstTarget);
            return new Exploration(problem, round, means.Halves(), state.Rounds, start, state).CheckSharpness().Then(explored =>
                hasProbed || explored.RunCost > Checks.CostLimit || explored.NextRequest() is not null
                    ? explored.GoOn(hasProbed)
                    : explored.ProbeForJumps().Then(probed => probed.GoOn(hasProbed: true)));
        }));

    private static SampleRequest Request(double scenarios, long paths) =>
        new(new Drawn((int)scenarios), paths, (int)Math.Min(paths, Blocks));

    /// <summary>
    /// A next round with more paths may have too few scenarios for the atom probe, which then looks at this one.
    /// </summary>
    private Procedure<Exploration?> GoOn(bool hasProbed) => NextRequest() is { } next
        ? (next.Count * Round.Tail < MultilevelRound.LeastEvents ? ProbeForAtom() : AtomProbe.NotFound)
            .Then(_ => DrawRounds(Problem, Start, next, hasProbed))
        : Procedure.Return<Exploration?>(this);

    private Scenario ScenarioAt(int row) => new(new(Stage, 0, row), []);

    private Procedure<Exploration> CheckSharpness() => Problem.Constants is not null || NoiseExcess > 1
        ? this
        : from findings in SharpMode.Check(
              Problem, (Means, Round.Paths, Round.Threshold), Round.Shape, SelectorFor(null).ErrorFor(Round), ProbeForAtom)
          from state in Procedure.State
          select this with { State = state };

    /// <summary>
    /// Revisits the scenarios that a jump seems to have put in the tail, and then looks at single paths near the threshold
    /// and beyond it.
    /// </summary>
    private Procedure<Exploration> ProbeForJumps()
    {
        var (shape, sign) = (Round.Shape, Round.Threshold >= Round.Centre ? 1.0 : -1.0);
        var (tail, allowance) = ((sign, Threshold: sign * Round.Threshold, shape.Scale), Problem.Allowance(State, Round.Paths));
        var candidates = Enumerable.Range(0, Means.Count).Where(row => sign * Means.Mean(row) > tail.Threshold)
            .Select(row => new Candidate(ScenarioAt(row), (sign * Means.First[row], sign * Means.Second[row]), Round.Paths))
            .Where(one => Round.Target.Function is null && one.PathsForJump(tail.Threshold, shape.Scale) > 0)
            .OrderByDescending(one => one.Loss).Take(TailShape.LeastNear);

        // A run that missed the jumps looks cheap, so confirming one may take its share of a run of a few million paths.
        var forCandidates = NoiseProbe.Share * Math.Min(allowance, Math.Max(RunCost, 16.0 * MaxScenarios));
        var size = NoiseProbe.SizeFor(NoiseProbe.Share * RunCost, shape.Noise > 0, allowance / 2, Tau);
        return from confirmed in Confirmation.Of(candidates, tail, Round.Paths, forCandidates, Tau)
               from probed in size is { } probe
                   ? NoiseProbe.AtThreshold([.. shape.Near.Select(ScenarioAt)], probe, sobol: false, shape.Scale)
                       .Then(_ => NoiseProbe.Beyond(ScenariosBeyond(sign), probe, shape.Scale))
                   : Procedure.Return(State.Findings)
               from state in Procedure.State
               select this with { State = state };
    }

    /// <summary>
    /// The scenarios whose losses the target reads, in order. An ES or an excess reads all above its threshold, and an
    /// expectation reads all.
    /// </summary>
    private Scenario[] ScenariosBeyond(double sign)
    {
        bool IsRead(int row) => Round.Target.Function is not null
            || (Round.Target.IsStopLoss ? 1 : sign) * (Means.Mean(row) - Round.Threshold) > 0;
        return Problem.ReadsBeyondThreshold
            ? [.. Enumerable.Range(0, Means.Count).Where(IsRead).OrderBy(Means.Mean).Select(ScenarioAt)]
            : [];
    }

    /// <summary>The next round, or null when no affordable round would have more paths, or twice the scenarios.</summary>
    private SampleRequest? NextRequest()
    {
        var (runCost, allowed) = (RunCost, Problem.Allowance(Start, Round.Paths));

        // With too few paths, the whole tail can tie at a cap, which makes any goal look out of reach.
        if (runCost > 100 * Checks.CostLimit && Math.Min(WantedPaths(), PathsToRefuse) <= Round.Paths) return null;
        double Affordable(long paths, double cost) => Math.Min(MaxScenarios, (cost - (State.Cost - Start.Cost)) / (Tau + paths));

        // A round that has too few paths for known jumps or a sharp mode understates the run's cost, so only the user's limit
        // holds it back. However loose the error, the pilot may also draw as many paths as a round holds scenarios.
        var (wantedPaths, hasTooFewPaths) = (WantedPaths(), Round.Paths < State.Findings.LeastPaths);
        var free = hasTooFewPaths ? double.PositiveInfinity : MaxScenarios * (1 + (Tau / Blocks));
        var affordable = Affordable(wantedPaths, Math.Min(NeededShare * allowed, Math.Max(NeededShare * runCost, free)));
        var largestStep = 16 * Math.Max(Round.Scenarios, FirstScenarios);
        var needed = Math.Min(Math.Clamp(NeededEvents / Round.Tail, FirstScenarios, largestStep), affordable);
        if (wantedPaths > Round.Paths && needed >= Math.Min(Round.Scenarios, FirstScenarios / 8))
            return Request(needed, wantedPaths);

        var samePaths = Math.Min(wantedPaths, Round.Paths);
        var usefulCost = (Problem.Constants is null ? UsefulShare : UsefulShare / 5) * runCost;
        var scenarios = Math.Max(needed, Math.Min(UsefulEvents / Round.Tail, Affordable(samePaths, usefulCost)));
        return scenarios >= 2 * Round.Scenarios ? Request(scenarios, samePaths) : null;
    }

    private long WantedPaths()
    {
        var (least, most) = (State.Findings.LeastPaths, TailShape.MostPathsGiven(State.Findings));
        var excess = NoiseExcess;
        return Round switch
        {
            _ when Round.Paths < least => (long)BitOperations.RoundUpToPowerOf2((ulong)Math.Ceiling(least)),
            { Noiseless: true } => least > 0 ? Round.Paths : 2,
            _ when Round.Paths >= most => Round.Paths,
            _ when (excess > 1 || Round.Alpha < 1) && (Problem.SpendsBudget || !SelectorFor(null).NoiseIsWithinGoal(Round)) =>
                Math.Min(most, Round.Paths * (excess > 2 ? 4 : 2)),
            _ => Math.Max(Round.Paths, Blocks),
        };
    }
}
