using Mlmc.Planning;
using Mlmc.Samples;

namespace Mlmc.Methods.Multilevel;

/// <summary>
/// The pilot that a user runs for its own sake. It explores as a run's pilot does, and spends the rest of the budget on one
/// wide table of levels.
/// </summary>
internal static class ConstantsPilot
{
    /// <summary>The table reaches four times the paths that planning needs, and 32 blocks give it six rows.</summary>
    private const int PathsFactor = 4, Blocks = 32;

    /// <summary>The scenarios that are held in memory at once.</summary>
    private const int PartScenarios = 1 << 16;

    /// <summary>With no budget, the last round aims for this many scenarios in the tail, within this cost.</summary>
    private const double DefaultEvents = 1000, DefaultCost = 1 << 25;

    public static Procedure<PilotResult> Run(EstimationProblem problem) =>
        from explored in Exploration.Run(problem)
        from round in explored is null
            ? new Refusal(problem.Goal!.Refusal("is too small for a pilot: it must pay for 640 scenarios of 4 paths"))
            : WideTable(explored)
        from state in Procedure.State
        let differences = problem.Options.Differences
        select new PilotResult(
            round, round.ConstantsFrom(round.Table[round.Reference].Paths / 2, differences), differences, state);

    private static Procedure<MultilevelRound> WideTable(Exploration explored)
    {
        var (problem, rough) = (explored.Problem, explored.Round);
        var paths = Math.Max(Blocks, PathsFactor * rough.Paths);
        var scenarios = (long)(problem.Goal?.Cost is not null
            ? problem.Allowance(explored.State, paths) / (problem.Tau + paths)
            : Math.Min(DefaultEvents / rough.Tail, DefaultCost / paths));
        SampleRequest PartFrom(long first) =>
            new(new Drawn((int)Math.Min(PartScenarios, scenarios - first)), paths, Blocks) { FirstScenario = first };
        Procedure<MultilevelRound> AddParts(MultilevelRound round, long first) => first < scenarios
            ? Procedure.DrawMore(PartFrom(first)).Then(means => AddParts(round.With(means), first + PartScenarios))
            : round with { Reference = round.Table.Length - 3 };

        return scenarios < rough.Scenarios / 2
            ? rough
            : Procedure.Draw(PartFrom(0))
                .Then(means => AddParts(MultilevelRound.Of(means, paths, problem.FirstTarget), PartScenarios));
    }
}
