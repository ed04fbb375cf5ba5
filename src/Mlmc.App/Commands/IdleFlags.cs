namespace Mlmc.Commands;

/// <summary>Says which flags can have no effect. Each gets one line on standard error, and the command goes on.</summary>
internal static class IdleFlags
{
    /// <summary>For a command that plans, with the options of each thing that it plans.</summary>
    public static void InPlans(Arguments arguments, Terminal terminal, params PlanOptions[] plans)
    {
        if (arguments.Has(PlanFlags.KMin) && plans.All(plan => plan.Planner != Planner.ClosedForm))
            terminal.Tell("mlmc: --k-min has no effect: only the closed-form planner uses it.");
        if (arguments.Has(PlanFlags.Differences) && plans.All(plan => plan.Method is Method.Tail or Method.Proxy))
            terminal.Tell("mlmc: --differences has no effect: the tail method has one level.");
        InSettings(arguments, terminal);
    }

    /// <summary>For a command whose pilot may have chosen the method.</summary>
    public static void InChosenPlan(Arguments arguments, Terminal terminal, PlanOptions options, Plan plan)
    {
        if (arguments.Has(PlanFlags.Differences) && options.Method == Method.Auto && plan.Method is Method.Tail or Method.Proxy)
            terminal.Tell("mlmc: --differences had no effect: the method that was chosen has no differences between levels.");
    }

    public static void InPilot(Arguments arguments, Terminal terminal)
    {
        if (arguments.Has(PlanFlags.KMin))
            terminal.Tell("mlmc: --k-min has no effect: only the closed-form planner uses it, and 'pilot' makes no plan.");
        if (PlanFlags.ConstantFlags.Where(arguments.Has).Select(flag => flag.Name).ToArray() is [_, ..] constants)
            terminal.Tell($"mlmc: {string.Join(", ", constants)} have no effect: 'pilot' measures the constants itself.");
        InSettings(arguments, terminal);
    }

    public static void InSettings(Arguments arguments, Terminal terminal)
    {
        var byName = arguments.Texts(ModelFlags.Set).GroupBy(setting => setting.Split('=')[0].Trim());
        foreach (var settings in byName.Where(settings => settings.Count() > 1))
            terminal.Tell($"mlmc: --set gives {settings.Key} more than once: only the last, '{settings.Last()}', has an effect.");
    }
}
