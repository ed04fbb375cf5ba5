namespace Mlmc.Commands;

/// <summary>mlmc check.</summary>
internal static class CheckCommand
{
    public static Verb Verb => new(
        "check",
        "Test your engine's worker program for the usual mistakes, and time it.",
        [.. WorkerFlags.All, .. TableFlags.Reading, RunFlags.Verbose, Output.Json],
        Run);

    private static void Run(Arguments arguments, Terminal terminal)
    {
        var command = arguments.Text(WorkerFlags.Command) ?? throw new UsageException("'check' needs --worker COMMAND.");
        var model = TableFlags.Apply(arguments, terminal, new(WorkerFlags.Apply(arguments, WorkerModel.Create(command)), null));
        var options = RunFlags.Read(arguments, terminal, new());
        var output = Output.Open(arguments, terminal);
        var verdict = WorkerVerdict.Check((WorkerModel)model, Target.ValueAtRisk(TargetFlags.DefaultLevel), options);
        output.Show(Report.Of(verdict, output.Options([])));
        verdict.ThrowIfUnsound();
    }
}
