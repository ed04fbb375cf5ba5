namespace Mlmc.Commands;

/// <summary>mlmc pilot.</summary>
internal static class PilotCommand
{
    public static Verb Verb => new(
        "pilot",
        "For the paper's methods: measure a model's constants of bias and variance.",
        RunRequest.SymbolsWith(Output.All),
        Run);

    private static void Run(Arguments arguments, Terminal terminal)
    {
        var (subject, targets, goal, seed, options) = RunRequest.Read(arguments, terminal);
        IdleFlags.InPilot(arguments, terminal);
        var output = Output.Open(arguments, terminal);
        var pilot = ProgressDisplay.Around(terminal, options, shown => subject.Model.Pilot(targets[0], goal, seed, shown));
        var command = RunFlags.Repeating(arguments, subject, pilot.Seed, pilot.Tau);
        output.Show(Report.Of(pilot, targets[0], output.Options(command) with { Model = subject.Model }));
    }
}
