namespace Mlmc.Commands;

/// <summary>mlmc prepare.</summary>
internal static class PrepareCommand
{
    public static Verb Verb => new(
        "prepare",
        "For a cluster: plan a run, and cut it into shards that can run anywhere.",
        RunRequest.SymbolsWith([.. JobFlags.All, JobFlags.Shards, TargetFlags.Distribution, Output.Json]),
        Run);

    private static void Run(Arguments arguments, Terminal terminal)
    {
        var (subject, targets, goal, seed, planning) = RunRequest.Read(arguments, terminal);
        var (options, count) = (JobFlags.Read(arguments, planning), arguments.Count(JobFlags.Shards));
        arguments.Demand();
        if (options.Job is not { } directory || count is not { } shards)
            throw new UsageException("'prepare' needs --job DIR and --shards N.");

        IdleFlags.InPlans(arguments, terminal, options);
        var output = Output.Open(arguments, terminal);
        targets = TargetFlags.Planned(arguments, targets);
        var job = ProgressDisplay.Around(
            terminal, options, shown => Job.Prepare(directory, shards, subject.Model, targets, goal, seed, shown));
        IdleFlags.InChosenPlan(arguments, terminal, options, job.Plan);
        output.Show(Report.Of(job, output.Options(JobFlags.Repeating(job)) with { JobPath = directory }));
    }
}
