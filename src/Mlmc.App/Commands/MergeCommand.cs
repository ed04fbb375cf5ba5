using System.CommandLine;

namespace Mlmc.Commands;

/// <summary>mlmc merge.</summary>
internal static class MergeCommand
{
    private static readonly Option<bool> Save =
        Flag.Switch("--save", "Also save the JSON in the job's directory, as result.json.");

    public static Verb Verb => new(
        "merge",
        "For a cluster: give a job's result from its finished shards, with any further targets that you name.",
        [JobFlags.Directory, .. TargetFlags.All, TargetFlags.Distribution, Save, .. Output.ForReading],
        Run);

    private static void Run(Arguments arguments, Terminal terminal)
    {
        var further = TargetFlags.Given(arguments);
        arguments.Demand();
        var job = JobFlags.Open(arguments);
        job.Tidy(terminal.Tell);
        var output = Output.Open(arguments, terminal);
        var (merged, asksDistribution) = (job.Merge(terminal.Cancellation), arguments.IsOn(TargetFlags.Distribution));

        // A run with further targets, or straight to a refined goal, would have other plans. So only this command repeats those.
        var command = further.IsEmpty && !asksDistribution && !job.IsRefined
            ? JobFlags.Repeating(job)
            : ["mlmc", .. arguments.Words];
        var report = Report.Of(job, merged, output.Options(command) with
        {
            FurtherTargets = further,
            Distribution = asksDistribution || job.Command.Contains(TargetFlags.Distribution.Name),
        });
        output.Show(report);
        if (merged.Estimates.Any(one => one.Target.HasStandalone))
            terminal.Tell("mlmc: merge gives the total alone. For the stand-alone figures, repeat the job's run command.");
        if (arguments.IsOn(Save)) report.WriteJsonTo(job.Directory, terminal.Tell);
    }
}
