using Mlmc.Reports;
using Mlmc.Sampling;

namespace Mlmc.Commands;

/// <summary>mlmc check.</summary>
internal static class CheckCommand
{
    public static Verb Verb => new(
        "check",
        "Test a worker with a few small requests, and time it.",
        [.. WorkerFlags.All, .. TableFlags.Reading, RunFlags.Verbose, Output.Json],
        Run);

    private static void Run(Arguments arguments, Terminal terminal)
    {
        var command = arguments.Text(WorkerFlags.Command) ?? throw new InvalidInputException("'check' needs --worker COMMAND.");
        var model = TableFlags.Apply(arguments, terminal, WorkerFlags.Apply(arguments, WorkerModel.Create(command)));
        var options = RunFlags.Read(arguments, terminal, new() { Threads = 1 });
        var output = Output.Open(arguments, terminal);
        using var sampler = ModelSampler.Open(model, options);
        var (verdict, target) = (sampler.Check!.Judge(), Target.ValueAtRisk(TargetFlags.DefaultLevel));
        var defects = verdict.DefectsFor(target, null);
        var timings = defects.IsEmpty ? TauTiming.Measure(sampler, null, options.Cancellation) : null;
        Origin origin = new(sampler.Source.Name, null, null, null, output.Seconds);
        output.Show(new CheckFindings(defects, verdict.Notes, verdict.StepFor(target), timings, origin));
        sampler.Check.DemandFit(target, null);
    }
}
