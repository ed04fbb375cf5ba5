using System.CommandLine;
using Mlmc.Reports;

namespace Mlmc.Commands;

/// <summary>mlmc merge.</summary>
internal static class MergeCommand
{
    public const string ResultFile = ReportFolder.ResultName;

    private static readonly Option<bool> Save = Flag.Switch("--save", $"Also leave the JSON in the job, as {ResultFile}.");

    public static Verb Verb => new(
        "merge",
        "Read a job's result from its finished shards. Target flags read further targets from the same sample.",
        [JobFlags.Directory, .. TargetFlags.All, TargetFlags.Distribution, Save, .. Output.ForResults],
        Run);

    public static Origin OriginOf(Job job, Output output)
    {
        var made = job.Home.Manifest;
        var command = made.Command.IsEmpty ? null : RunFlags.Repeating(made.Command, made.Seed, made.Tau);
        return new(made.Model, made.Parameters, made.Seed, command, output.Seconds);
    }

    private static void Run(Arguments arguments, Terminal terminal)
    {
        var further = TargetFlags.Given(arguments);
        arguments.Demand();
        var job = JobFlags.Open(arguments);
        job.Home.Telling(terminal.Tell).Tidy();
        var output = Output.Open(arguments, terminal);
        var (merged, builtIn) = (job.Merge(terminal.Cancellation), JobFlags.BuiltInOf(job));

        // Further targets would change a run's plan, so only this command gives them again.
        var origin = further.IsEmpty && !arguments.IsOn(TargetFlags.Distribution)
            ? OriginOf(job, output)
            : OriginOf(job, output) with { Command = Quoted.ForPrompt(["mlmc", .. arguments.Words]) };
        var findings = new ResultFindings(merged.With(further), origin) { Exact = target => builtIn?.Exact(target) };

        // A job that was prepared with the distribution has its quantiles as its last targets.
        var (end, wasPlanned) = (merged.Estimates.Length, job.Home.Manifest.Command.Contains(TargetFlags.Distribution.Name));
        if (wasPlanned || arguments.IsOn(TargetFlags.Distribution))
            findings = findings.WithDistribution((wasPlanned ? end - LossDistribution.Targets.Length : end)..end);
        var shown = output.Show(findings);
        if (!arguments.IsOn(Save)) return;
        ReportFolder.ListIn(job.Home.Folder.Directory).Write(ResultFile, JsonText.Of(shown) + "\n", terminal.Tell);
    }
}
