namespace Mlmc.Commands;

/// <summary>mlmc pilot.</summary>
internal static class PilotCommand
{
    public static Verb Verb => new(
        "pilot",
        "Measure the first target's constants, with their errors and a table by level.",
        [.. RunRequest.Symbols, .. Output.All],
        Run);

    private static void Run(Arguments arguments, Terminal terminal)
    {
        var (subject, targets, goal, seed, options) = RunRequest.Read(arguments, terminal);
        IdleFlags.InPilot(arguments, terminal);
        var output = Output.Open(arguments, terminal);
        var pilot = ProgressDisplay.Around(terminal, options, shown => subject.Model.Pilot(targets[0], goal, seed, shown));
        var command = RunFlags.Repeating(arguments, pilot.Seed, pilot.Tau);
        output.Show(Report.Of(pilot, targets[0], output.Options(command) with { Model = subject.Model }));
    }
}
