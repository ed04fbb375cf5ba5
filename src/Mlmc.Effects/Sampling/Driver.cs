using Mlmc.Estimation;
using Mlmc.Methods;
using Mlmc.Methods.Proxy;
using Mlmc.Planning;
using Mlmc.Requests;
using Mlmc.Results;
using Mlmc.Samples;
using Mlmc.Steps;

namespace Mlmc.Sampling;

/// <summary>
/// The one driver. While a run is due, it asks the method for the next design, and answers that from the model. At each step it
/// takes what the store has, draws the rest in parallel, and gives that to the store. It decides nothing.
/// </summary>
internal sealed class Driver
{
    /// <summary>A round of requests is cut into about this many parts.</summary>
    private const int RoundParts = 16;

    private readonly ModelSampler model;
    private readonly long seed;
    private readonly RunOptions options;
    private readonly IRunStore store;
    private readonly AnswerKeeper knownAnswers;
    private readonly ProgressCounter pilotProgress;
    private long resumedInnerSamples;

    /// <param name="model">What to draw from.</param>
    /// <param name="seed">The run's seed.</param>
    /// <param name="options">τ must be settled by now.</param>
    /// <param name="store">Memory, or a job's directory.</param>
    public Driver(ModelSampler model, long seed, RunOptions options, IRunStore store)
    {
        (this.model, this.seed, this.options, this.store) = (model, seed, options, store);
        (knownAnswers, pilotProgress) = (new(model, seed, options, store), new(options.Progress, RunStage.Pilot));
        Plans = new(model, options, store, knownAnswers);
    }

    public PlanSampler Plans { get; }

    /// <summary>What a method is told about the run.</summary>
    public RunSetup Setup => new(model.Source.Name, seed)
    {
        Options = options.Planning,
        Constants = options.Constants,
        OwnMethod = options.OwnMethod,
        ModelIdentity = model.Source.Fingerprint,
        Traits = model.Traits,
        Labels = model.Source.Labels,
        Table = model.Table,
        Rounds = options.Rounds ?? TableProblem.UsualRounds,
        HasFirstTableRule = store.HasFirstTableRule,
    };

    /// <summary>Meets some objectives in turn, and reads the last one's targets.</summary>
    public Result Finish(RunState state, params IEnumerable<Objective> objectives)
    {
        var result = Estimator.Read(objectives.Aggregate(state, (met, next) => Meet(met, next, objectives.Last().Budget)));
        if (result.State.OnTable is { } table) model.Check?.DemandFit(table.Targets[0], result.Goal);
        options.Logger?.Information(
            "Estimated {Target} = {Value} from {InnerSamples} paths",
            result.Estimates[0].Target.ToString(), result.Value, result.InnerSamples);
        foreach (var warning in result.Warnings) options.Logger?.Warning("{Code}: {Message}", warning.Code, warning.Message);
        return result with { ResumedInnerSamples = state.InnerSamples + resumedInnerSamples + Plans.ResumedInnerSamples };
    }

    /// <summary>Does all that must be done before the shards of the last objective can start.</summary>
    public void Prepare(ImmutableArray<Objective> objectives)
    {
        var state = objectives[..^1].Aggregate(new RunState(Setup), (met, next) => Meet(met, next, null)).Asking(objectives[^1]);
        foreach (var plan in ((PlanSet)Design(state)).Plans) Plans.PlaceGrid(plan, null);
    }

    /// <summary>Answers a procedure's requests until it is done.</summary>
    /// <param name="procedure">A pilot, or an order on a table.</param>
    /// <param name="stage">The number of the stage whose streams it draws from.</param>
    /// <param name="rounds">How many rounds have drawn from those streams before.</param>
    /// <exception cref="InvalidInputException">The procedure declined.</exception>
    public T Run<T>(Procedure<T> procedure, int stage = 0, int rounds = 0)
    {
        var step = procedure.Start(new(options.Tau) { Rounds = rounds });
        while (step is Step<T>.Need { Requests: var round } need)
        {
            if (stage == 0) knownAnswers.Resume(round, round.SelectMany(PartsOf));
            ImmutableArray<BlockMeans> Answers() =>
                [.. round.Select(one => Draw(one, stage, () => knownAnswers.Before(round, stage)))];
            step = need.Resume(round[0].IsTentative ? UnlessFailing(Answers) : Answers());
        }

        return step is Step<T>.Declined declined
            ? throw new InvalidInputException(declined.Reason.Faults)
            : ((Step<T>.Done)step).Value;
    }

    /// <summary>Answers one request of the user's, outside any run.</summary>
    public ImmutableArray<ScenarioSample> Draw(ScenarioRequest request) =>
        request.Read(Draw(request.Alone(), 0, () => { }), seed);

    /// <summary>An earlier objective is met first, but not past the budget of the last.</summary>
    private RunState Meet(RunState state, Objective objective, double? lastBudget)
    {
        state = state.Asking(objective, store.FindRounds(state.Objectives.Count));
        Checks.Demand([.. state.OnTable?.Faults() ?? []]);
        while (state.IsDue)
        {
            var design = Design(state);
            if (lastBudget is { } limit && !(objective.Budget <= limit))
            {
                var cost = Math.Ceiling(state.Cost + design.Cost(options.Tau));
                var enough = FormattableString.Invariant($"more than the {cost} that the run has cost so far, or has planned");
                Checks.Demand([.. Checks.Require(limit >= cost, "budget", limit, enough)]);
            }

            state = design is Order order
                ? state.After(Answer(order, state.OnTable!))
                : state.After([.. ((PlanSet)design).Plans.Select(Plans.Sample)]);
        }

        knownAnswers.AfterStoredRounds();
        return state;
    }

    private StageDesign Design(RunState state)
    {
        if (store.FindDesign(state) is { } stored)
        {
            foreach (var plan in PlansOf(stored)) knownAnswers.Resume(plan);
            resumedInnerSamples += PlansOf(stored).Sum(plan => plan.Decision.PilotSamples);
            resumedInnerSamples += (stored as Order)?.Search?.InnerSamples ?? 0;
            return stored;
        }

        foreach (var lead in state.Objective.Leading) model.Check?.DemandFit(lead, state.Objective.GoalOf(lead));
        var design = Run(MethodSelector.Next(state), state.Stages.Count);
        foreach (var plan in PlansOf(design))
        {
            // A worker's rounding is judged again once the pilot has settled the goal.
            model.Check?.DemandFit(plan.Targets[0], plan.Decision.Goal ?? Goal.Budget(plan.Plan.ExactCost));
            options.Logger?.Information(
                "Planned {Plan} with seed {Seed}, after a pilot of {PilotSamples} paths. {Reason}",
                plan.Plan.ToString(), plan.Seed, plan.Decision.PilotSamples, plan.Decision.Reason);
        }

        if (design is PlanSet { Plans: [] })
            options.Notice?.Invoke("Nothing more is drawn: the goals are met, or too little of the budget is left to gain from.");
        foreach (var plan in PlansOf(design)) knownAnswers.Before(plan);
        store.KeepDesign(state, design);
        return design;

        static ImmutableArray<FrozenPlan> PlansOf(StageDesign design) => (design as PlanSet)?.Plans ?? [];
    }

    private TableRound Answer(Order order, TableRun table)
    {
        var (round, rows, paths) = (table.Rounds.Length + 1, order.Rows.Length, order.InnerSamples);
        options.Logger?.Information("Round {Round} will run {Paths} paths on {Rows} rows", round, paths, rows);
        options.Notice?.Invoke(FormattableString.Invariant($"Round {round}: {paths:N0} inner paths, on {rows:N0} rows"));
        var found = Findings.None with { Payoffs = (order.Search ?? table.Search)?.Found ?? PayoffFindings.None };
        return Run(OrderRequests.Draw(order, model.Source.Labels.Outputs).From(found), rounds: round - 1);
    }

    /// <summary>A worker may die by chance, which must not change the result, so only a second failure counts.</summary>
    private ImmutableArray<BlockMeans> UnlessFailing(Func<ImmutableArray<BlockMeans>> draw)
    {
        for (var attempt = model.Traits.IsExternal ? 2 : 1; attempt > 0; attempt--)
        {
            try
            {
                return draw();
            }
            catch (RunFailedException failure)
            {
                options.Logger?.Debug("The model failed on widened scenarios, which are left out. {Cause}", failure.Message);
                model.Source.Recover();
            }
        }

        return [];
    }

    private IEnumerable<SampleRequest> PartsOf(SampleRequest round) =>
        round.Split(model.Traits.ScenariosPerPiece(round.InnerSamples, RoundParts, round.Paths));

    private BlockMeans Draw(SampleRequest round, int stage, Action beforeDrawing)
    {
        options.Logger?.Debug(
            "Pilot round {Stage}: {Scenarios} scenarios of {Paths} paths", round.Stage, round.Count, round.Paths);
        SampleRequest[] parts = [.. PartsOf(round)];
        var answers = new BlockMeans[parts.Length];
        ParallelLoop.Run(parts.Length, options.Threads, turn =>
        {
            var part = parts[turn.Number];
            if (store.FindPart(part, stage) is { } stored)
            {
                answers[turn.Number] = stored;
                Interlocked.Add(ref resumedInnerSamples, part.InnerSamples);
            }
            else
            {
                beforeDrawing();
                answers[turn.Number] = model.Draw(part, FrozenPlan.SeedOf(seed, stage), turn.Threads, options.Cancellation);
                store.KeepPart(part, stage, answers[turn.Number]);
            }

            pilotProgress.Add(part.InnerSamples);
        }, options.Cancellation);
        return BlockMeans.Concat(answers);
    }
}
