using Mlmc.Estimation;
using Mlmc.Methods.Proxy;
using Mlmc.Problem;
using Mlmc.Tallies;

namespace Mlmc.Methods;

/// <summary>All that a method knows of a run before anything is drawn. It never sees the model.</summary>
/// <param name="Model">The model's name, or the files' names.</param>
/// <param name="Seed">The run's seed. Results files have none.</param>
internal sealed record RunSetup(string Model, long? Seed)
{
    /// <summary>The user's choices.</summary>
    public PlanOptions Options { get; init; } = new();

    /// <summary>The user's own constants, which describe the first target that the run was asked for.</summary>
    public Constants? Constants { get; init; }

    /// <summary>The user's own method, which takes the place of the one in the options.</summary>
    public IMethod? OwnMethod { get; init; }

    /// <summary>A plan that the user gave, to sample in place of a pilot's.</summary>
    public Plan? GivenPlan { get; init; }

    /// <summary>Tells this model from others, and says nothing else about it. It is empty for files and for a batch.</summary>
    public string ModelIdentity { get; init; } = "";

    public SourceTraits Traits { get; init; } = new(0, IsExternal: true, MostPaths: 1);

    public ModelLabels Labels { get; init; } = ModelLabels.None;

    /// <summary>The scenarios, if they are fixed.</summary>
    public ScenarioTable? Table { get; init; }

    /// <summary>The rounds on that table, for the first objective.</summary>
    public int Rounds { get; init; } = TableProblem.UsualRounds;

    /// <inheritdoc cref="TableProblem.SharedPaths"/>
    public int? SharedPaths { get; init; }

    /// <summary>See <see cref="TableProblem.HasFirstRule"/>.</summary>
    public bool HasFirstTableRule { get; init; }

    /// <summary>What a pilot is told.</summary>
    public EstimationProblem ProblemFor(ImmutableArray<Target> targets, Goal? goal, Constants? constants) =>
        new(targets, goal, Options, constants, Traits.OuterDimension, !Traits.IsExternal)
        {
            OwnMethod = OwnMethod,
            ModelIdentity = ModelIdentity,
            PathDimension = Traits.PathDimension,
            Outputs = Labels.OutputCount,
            NamesFactors = !Labels.Factors.IsEmpty,
        };
}

/// <summary>
/// A run as a value: what it has been asked for, and the stages that have been drawn. A method gives the next design from it, a
/// source answers that, and the estimator reads it. Refining asks for more, and keeps the stages.
/// </summary>
internal sealed record RunState(RunSetup Setup)
{
    /// <summary>The objectives so far. Each refines the one before.</summary>
    public ImmutableList<Objective> Objectives { get; private init; } = [];

    /// <summary>The rounds on a table build on each other, so they are one stage that grows.</summary>
    public ImmutableList<Stage> Stages { get; private init; } = [];

    /// <summary>Whether the last objective still needs something to be drawn.</summary>
    public bool IsDue { get; private init; }

    public Objective Objective => Objectives[^1];

    public TableRun? OnTable => Stages is [TableRun table] ? table : null;

    public long InnerSamples => Stages.Sum(stage => stage.InnerSamples);

    public double Cost => Stages.Sum(stage => stage.Cost);

    /// <summary>A run whose stages are all at hand.</summary>
    public static RunState Finished(RunSetup setup, IEnumerable<Objective> objectives, IEnumerable<Stage> stages) =>
        new(setup) { Objectives = [.. objectives], Stages = [.. stages] };

    /// <summary>Starts the run, or refines it.</summary>
    /// <param name="objective">What is wanted now.</param>
    /// <param name="rounds">The further rounds that refine a table. By default, as many as the objective calls for.</param>
    public RunState Asking(Objective objective, int? rounds = null)
    {
        var asked = this with { Objectives = Objectives.Add(objective), IsDue = true };
        if (Setup.Table is not { } table) return asked;
        TableProblem problem = new(table, objective, Setup.Rounds, Setup.Options.Tau, Setup.Seed!.Value)
        {
            HasFirstRule = Setup.HasFirstTableRule,
            SharedPaths = Setup.SharedPaths,
        };
        return asked.With(OnTable?.Refined(objective, rounds) ?? TableRun.Start(problem));
    }

    /// <summary>The run with the samples of all the plans that the last objective needed.</summary>
    public RunState After(IEnumerable<PlanSample> samples) => this with { Stages = Stages.AddRange(samples), IsDue = false };

    /// <summary>The run with one more round on the table.</summary>
    public RunState After(TableRound round) => With(OnTable!.After(round));

    private RunState With(TableRun table) => this with { Stages = [table], IsDue = !table.IsDone };
}
