namespace Mlmc.Commands;

/// <summary>mlmc run.</summary>
internal static class RunCommand
{
    public static Verb Verb => new(
        "run",
        "Estimate a model's risk measures. The default is the 99.5% VaR and ES.",
        RunRequest.SymbolsWith(
        [
            .. Output.ForResults, TargetFlags.Distribution, TargetFlags.Standalone, .. JobFlags.All, .. TableFlags.Reading,
            TableFlags.Rounds,
        ]),
        Run);

    private static void Run(Arguments arguments, Terminal terminal)
    {
        var (subject, targets, goal, seed, options) = RunRequest.Read(arguments, terminal);
        (targets, options) = (TargetFlags.Planned(arguments, targets), JobFlags.Read(arguments, options));
        arguments.Demand();
        IdleFlags.InPlans(arguments, terminal, options);
        var output = Output.Open(arguments, terminal);
        var result = ProgressDisplay.Around(terminal, options, shown => subject.Model.Estimate(targets, goal, seed, shown));
        IdleFlags.InChosenPlan(arguments, terminal, options, result.Plan);
        var command = RunFlags.Repeating(arguments, subject, result.Seed!.Value, result.Plan.Tau);
        output.Show(Report.Of(result, output.Options(command) with { Model = subject.Model, Exact = subject.Exact }));
    }
}
