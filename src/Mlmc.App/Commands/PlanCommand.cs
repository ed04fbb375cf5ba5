namespace Mlmc.Commands;

/// <summary>mlmc plan.</summary>
internal static class PlanCommand
{
    public static Verb Verb => new(
        "plan", "For the paper's methods: turn constants and a goal into a plan, without sampling.",
        [.. PlanFlags.All, Output.Json], Run);

    private static void Run(Arguments arguments, Terminal terminal)
    {
        var (goal, options) = (PlanFlags.ReadGoal(arguments), PlanFlags.ReadOptions(arguments));
        if (arguments.Texts(PlanFlags.Rmse) is [_, var second, ..])
            arguments.Complain(PlanFlags.Rmse, second, "is one too many: a plan has one goal");
        if (options.MeasureTau)
        {
            arguments.Complain(
                PlanFlags.Tau, "auto", "needs a model to time: give a number, such as 'mlmc pilot --tau auto' finds");
        }

        arguments.Demand(options.Faults(null, goal));
        var plan = Plan.For(
            options.Constants
                ?? throw new UsageException("plan needs --c1, --v1 and --sigma2. 'mlmc pilot' measures them."),
            goal ?? throw new UsageException("plan needs a goal: --rmse or --budget."),
            options);
        IdleFlags.InPlans(arguments, terminal, options);
        Output.Open(arguments, terminal).Show(Report.Of(plan.ThrowIfFail()));
    }
}
