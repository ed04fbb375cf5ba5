using Mlmc.Methods;
using Mlmc.Methods.Proxy;
using Mlmc.Results;

namespace Mlmc.Bench;

/// <summary>One problem for a seed: how to run it, how to refine a result, and the true values.</summary>
internal sealed record GoalProblem(Func<Target[], Result> Run, Func<Result, Target[], Result> Refine, Func<Target, double> Exact)
{
    public double ExactOf(Target target) => target.Terms.Sum(term => term.Factor * Exact(term.Target));
}

/// <summary>A model or a kind of table, with some targets that each have a goal.</summary>
internal sealed record GoalCase(string Name, Func<long, GoalProblem> Problem, Target[] Targets)
{
    public static GoalCase BuiltIn(string name, RunOptions options, params Target[] targets)
    {
        var known = new BuiltInCase(name, options.Inner);
        var label = $"{known}{(options.Method == Method.Auto ? "" : $", {options.Method.Word()}")}";
        return OfModel(label, BuiltInModel.Create(name).Model, known.Exact, options, targets);
    }

    public static GoalCase Published(string name, params Target[] targets)
    {
        var known = LiteratureCases.Named(name);
        return OfModel($"`{name}`", known.Model, known.Exact, new(), targets);
    }

    /// <summary>Every seed has a new table of 20,000 rows, whose rounds are answered as a batch's are.</summary>
    public static GoalCase OnTable(string name, params Target[] targets) => new($"Table `{name}`", seed =>
    {
        var (model, random) = (TableModels.Named(name), new Random((int)seed));
        var (table, losses, deviations) = model.Draw(20_000, random);
        Result Finish(RunState state)
        {
            while (state.IsDue && state.OnTable!.NextOrder() is var order)
            {
                var results = order.Rows.Zip(order.Paths, (row, paths) => model.Run(losses[row], deviations[row], paths, random));
                state = state.After(new TableRound(order, [.. results]));
            }

            return Estimator.Read(state);
        }

        return new(
            wanted => Finish(new RunState(new(name, seed) { Table = table }).Asking(new([.. wanted], null))),
            (result, wanted) => Finish(result.State.Asking(new([.. wanted], null), rounds: 1)),
            target => TableTarget.Of(target, losses).ValueOn(losses));
    }, targets);

    public override string ToString() => $"{Name} | {string.Join(", ", Targets.Select(one => $"{one} to {one.Goal!.Error}"))}";

    private static GoalCase OfModel(string name, Model model, Func<Target, double> exact, RunOptions options, Target[] targets) =>
        new(name, seed => new(
            wanted => model.Estimate(wanted, null, seed, options with { Threads = 1 }),
            (result, wanted) => model.Refine(result, null, wanted, new() { Threads = 1 }),
            exact), targets);
}
