using Mlmc.Estimation;
using Mlmc.Methods;
using Mlmc.Methods.Files;
using Mlmc.Methods.Proxy;
using Mlmc.Sampling;
using Mlmc.Tallies;

namespace Mlmc.Storage;

/// <summary>A <see cref="RunState"/> as JSON. It has one of three kinds of stage: plans, a table's rounds, or files.</summary>
internal sealed record SavedRun(
    string Model,
    long? Seed,
    string ModelIdentity,
    PlanOptions Options,
    Constants? Constants,
    string[] Outputs,
    string[] Factors,
    StoredObjective[] Objectives,
    SavedSample[] Plans,
    SavedRounds? Table,
    SavedFiles? Files)
{
    public static SavedRun Of(RunState state) => new(
        state.Setup.Model, state.Setup.Seed, state.Setup.ModelIdentity, state.Setup.Options, state.Setup.Constants,
        [.. state.Setup.Labels.Outputs], [.. state.Setup.Labels.Factors], [.. state.Objectives.Select(StoredObjective.Of)],
        [.. state.Stages.OfType<PlanSample>().Select(SavedSample.Of)],
        state.OnTable is { } table ? SavedRounds.Of(state.Setup, table) : null,
        state.Stages is [FileSample files] ? SavedFiles.Of(files) : null);

    public RunState ToState(ILookup<string, Target> known)
    {
        RunSetup setup = new(Model, Seed)
        {
            ModelIdentity = ModelIdentity,
            Options = Options,
            Constants = Constants,
            Labels = new([.. Outputs], [.. Factors]),
        };
        var objectives = Array.ConvertAll(Objectives, one => one.ToObjective(known));
        IEnumerable<Stage> stages = Files is null
            ? Plans.Select((plan, number) => plan.ToSample(Seed!.Value, number, known))
            : [Files.ToSample(objectives[0].Terms)];
        return Table?.Replay(setup, objectives) ?? RunState.Finished(setup, objectives, stages);
    }
}

/// <summary>A <see cref="PlanSample"/> as JSON, with the bytes that a job has for its tally.</summary>
internal sealed record SavedSample(StoredTarget[] Targets, StoredStage Plan, byte[]? Grid, byte[] Tally)
{
    public static SavedSample Of(PlanSample sample) => new(
        [.. sample.Targets.Select(StoredTarget.Of)],
        StoredStage.Of(sample.Frozen, sample.Targets),
        sample.Grid is not { } grid ? null : Packer.Pack(to =>
        {
            to.Numbers(grid.Edges);
            to.Number(grid.Centre);
            to.Numbers(grid.CentreOfOutputs.AsSpan());
        }),
        Packer.Pack(to => to.Write(sample.Tally)));

    public PlanSample ToSample(long seed, int number, ILookup<string, Target> known)
    {
        var frozen = Plan.ToPlan([.. Targets.Select(one => one.Bound(known))], seed, number);
        var from = Grid is null ? null : new Unpacker(Grid);
        var grid = from is null ? null : new Grid(from.Numbers(), from.Number(), [.. from.Numbers()]);
        return new(frozen, grid, new Unpacker(Tally).ReadTally(), DrawnNormals.Of(frozen));
    }
}

/// <summary>A <see cref="TableRun"/> as JSON, with the bytes that a batch has for its table and its steps.</summary>
/// <param name="Table">The table's files, by name.</param>
/// <param name="Ends">For each objective, the total number of rounds once it is met.</param>
/// <param name="Orders">One step for each round.</param>
/// <param name="Results">One step for each round.</param>
/// <param name="SharedPaths">See <see cref="TableProblem.SharedPaths"/>.</param>
/// <param name="HasFirstRule">See <see cref="TableProblem.HasFirstRule"/>.</param>
internal sealed record SavedRounds(
    Dictionary<string, byte[]> Table, int[] Ends, byte[][] Orders, byte[][] Results, int? SharedPaths, bool HasFirstRule)
{
    public static SavedRounds Of(RunSetup setup, TableRun run)
    {
        Dictionary<string, byte[]> files = [];
        StoredTable.Write(files.Add, run.Problem.Table);
        static Acceptance Accepted(TableRound round) =>
            new([], new(new() { Values = ResultValues.Losses }, []), [.. round.Results.Index()])
            {
                Outputs = round.Outputs,
                Columns = round.Columns,
            };
        return new(
            files,
            [.. run.RefinedAfter, run.Problem.Rounds],
            [.. run.Rounds.Select(round => new StoredStep(null, new(round.Order, [], [])).Bytes())],
            [.. run.Rounds.Select(round => new StoredStep(Accepted(round), null).Bytes())],
            setup.SharedPaths,
            setup.HasFirstTableRule);
    }

    public RunState Replay(RunSetup setup, Objective[] objectives)
    {
        RunState state = new(setup with
        {
            Table = StoredTable.Read(name => new(Table[name])),
            Rounds = Ends[0],
            SharedPaths = SharedPaths,
            HasFirstTableRule = HasFirstRule,
        });
        foreach (var (objective, start, end) in objectives.Zip(Ends.Prepend(0), Ends))
        {
            state = state.Asking(objective, end - start);
            for (var round = start; round < Math.Min(end, Orders.Length); round++) state = state.After(RoundAt(round));
        }

        return state;
    }

    private TableRound RoundAt(int round)
    {
        var accepted = StoredStep.Read(new(Results[round])).Accepted!;
        return new(StoredStep.Read(new(Orders[round])).Issued!.Order!, Array.ConvertAll(accepted.Results, one => one.Result))
        {
            Outputs = accepted.Outputs,
            Columns = accepted.Columns,
        };
    }
}

/// <summary>A <see cref="FileSample"/> as JSON. The error is that of the next run.</summary>
internal sealed record SavedFiles(byte[][] Levels, double? Rmse, double? RelativeRmse, double Tau)
{
    public static SavedFiles Of(FileSample files) =>
        new(Array.ConvertAll(files.Levels, BytesOf), files.NextGoal?.Error, files.NextGoal?.RelativeError, files.Tau);

    public FileSample ToSample(ImmutableArray<Target> targets) =>
        new(Array.ConvertAll(Levels, bytes => Read(new(bytes))), targets, Goal.Of(Rmse, RelativeRmse, null), Tau);

    private static byte[] BytesOf(ExternalSample file) => Packer.Pack(to =>
    {
        to.Text(file.Name);
        to.Whole(file.Paths);
        to.Numbers(file.Halves.First);
        to.Numbers(file.Halves.Second);
        to.Number(file.Halves.FirstShare);
        to.List(file.Keys, key => to.Whole((long)key));
        to.Numbers(file.Weights);
        to.Numbers(file.SharedPaths);
    });

    private static ExternalSample Read(Unpacker from) =>
        new(from.Text(), from.Whole(), new(from.Numbers(), from.Numbers(), from.Number()), from.List(() => (ulong)from.Whole()))
        {
            Weights = from.NumbersOrNull(),
            SharedPaths = from.NumbersOrNull(),
        };
}
