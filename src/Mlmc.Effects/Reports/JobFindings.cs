using System.Text.Json.Nodes;

namespace Mlmc.Reports;

/// <summary>A job that is ready for its shards.</summary>
internal sealed record JobFindings(Job Job, string Directory, Origin Origin) : IFindings
{
    private Plan Plan => Job.Plan;

    private string Reason => Job.Stages[^1].Frozen.Decision.Reason;

    private ImmutableArray<(Target Target, Plan Plan)> Stages =>
        [.. Job.Stages.Select(one => (one.Frozen.Targets[0], one.Frozen.Plan))];

    public JsonObject Json() => Origin.Around(
        ("job", Job.Directory),
        ("shards", Job.Shards),
        ("busyShards", Job.BusyShards),
        ("constants", JsonText.Of(Plan.Constants)),
        ("plan", JsonText.Of(Plan)),
        ("stages", JsonText.Of(Stages)),
        ("reason", Reason),
        ("warnings", JsonText.Of(Warning.About(Plan))));

    public Page Page()
    {
        var (path, busy) = (Quoted.ForPrompt(Directory), Job.BusyShards);
        string?[] notes =
        [
            $"{PlanFindings.Describe(Plan)} {Reason}",
            $"The {(Stages.Length > 1 ? "stages have" : "plan has")} " +
            $"{TableCell.Count(Stages.Sum(one => one.Plan.InnerSamples))} inner paths, for shards 0 to {Job.Shards - 1}.",
            busy < Job.Shards ? $"It is too small for so many shards. Those after {busy - 1} have nothing to do." : null,
            Job.Home.Manifest.Worker is { } worker
                ? $"Shards start the worker in {worker.Directory}, with --worker-timeout " +
                  $"{TableCell.Given(worker.Timeout.TotalSeconds)} and --worker-retries {worker.Retries}."
                : null,
            $"On Slurm: mlmc submit {path}",
            $"Elsewhere: mlmc shard {path} I for each shard's number I, then mlmc merge {path}",
        ];
        var section = PlanFindings.SectionOf(Stages) ?? PlanFindings.SectionOf(Plan, "plan", "Plan");
        return new(
            $"Job of {Origin.Model}, with seed {Origin.SeedText}",
            [section with { Notes = [.. notes.OfType<string>()] }],
            Warning.About(Plan),
            Origin);
    }
}
