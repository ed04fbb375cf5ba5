using Mlmc.Methods;
using Mlmc.Methods.Proxy;
using Mlmc.Problem;
using Mlmc.Results;

namespace Mlmc;

/// <summary>Stand-alone figures of a model. Each output gets a run of its own, since its tail lies elsewhere.</summary>
internal static class OutputRuns
{
    /// <summary>The share of a budget that the run for the total gets. The outputs' runs share the rest.</summary>
    public const double TotalsShare = 0.5;

    public static bool AreWanted(Objective objective) => objective.Targets.Any(target => target.HasStandalone);

    /// <exception cref="InvalidInputException">There are no outputs to set apart, or too little budget for each.</exception>
    public static void Demand(ModelLabels labels, Objective objective, Model model, double tau)
    {
        if (labels.Outputs.Length < 2) Checks.Demand(Standalone.NoOutputs("give the model one for each line of business"));
        var each = model.Table is { } table ? Survey.LeastBudget(new(table, objective, 0, tau, 0)) : Survey.LeastPaths + tau;
        var least = Math.Ceiling(labels.Outputs.Length * each / (1 - TotalsShare));
        var enough = FormattableString.Invariant($"at least {least} for {labels.Outputs.Length} stand-alone figures");
        Checks.Demand([.. Checks.Require(!(objective.Budget < least), "budget", objective.Budget ?? 0, enough)]);
    }

    /// <summary>Runs each output, and adds the stand-alone figures to the total's result.</summary>
    /// <param name="total">The result for the sum.</param>
    /// <param name="objective">What the user asked for, with the whole budget.</param>
    /// <param name="run">Meets an objective for one output, by its place, with a seed of its own.</param>
    public static Result Added(Result total, Objective objective, Func<int, Objective, long, Result> run)
    {
        var names = total.State.Setup.Labels.Outputs;
        double ErrorOf(Target target) => total.Estimates.First(one => one.Target == target) is var own
            ? (target == objective.Leading[0] ? total.Goal?.Error : null) ?? target.Goal?.ErrorAt(own.Value) ?? own.Error
            : 0;
        var each = objective.ForEachOutput(ErrorOf) with { Budget = (1 - TotalsShare) * objective.Budget / names.Length };
        ImmutableArray<Result> runs = [.. names.Select((_, at) => run(at, each, FrozenPlan.SeedOf(total.Seed!.Value, -1 - at)))];
        return Standalone.Join(total, [.. names.Zip(runs)], (_, _, _) => 0)
            .After(runs.Sum(one => one.InnerSamples), runs.Sum(one => one.Cost), []) with
        {
            OutputRuns = runs,
            Asked = objective,
            ResumedInnerSamples = total.ResumedInnerSamples + runs.Sum(one => one.ResumedInnerSamples),
        };
    }
}
