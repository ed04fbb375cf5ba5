using System.Text.Json.Nodes;

namespace Mlmc.Reports;

/// <summary>A job that is ready for its shards.</summary>
internal sealed record JobFindings(Job Job, string Directory, Origin Origin) : IFindings
{
    private Plan Plan => Job.Plan;

    private string Reason => Job.Prepared.Run.Decision.Reason;

    public JsonObject Json() => Origin.Around(
        ("job", Job.Directory),
        ("shards", Job.Shards),
        ("busyShards", Job.Prepared.BusyShards),
        ("constants", JsonText.Of(Plan.Constants)),
        ("plan", JsonText.Of(Plan)),
        ("reason", Reason),
        ("warnings", JsonText.Of(Warning.About(Plan))));

    public Page Page()
    {
        var (path, busy) = (Quoted.ForPrompt(Directory), Job.Prepared.BusyShards);
        string?[] notes =
        [
            $"{PlanFindings.Describe(Plan)} {Reason}",
            $"The plan has {TableCell.Count(Plan.InnerSamples)} inner paths, for shards 0 to {Job.Shards - 1}.",
            busy < Job.Shards ? $"It is too small for so many: the shards after {busy - 1} have nothing to do." : null,
            Job.Home.Manifest.Worker is { } worker
                ? $"Shards start the worker in {worker.Directory}, with --worker-timeout " +
                  $"{TableCell.Given(worker.Timeout.TotalSeconds)} and --worker-retries {worker.Retries}."
                : null,
            $"On Slurm: mlmc submit {path}",
            $"Elsewhere: mlmc shard {path} I for each shard, then mlmc merge {path}",
        ];
        return new(
            $"Job of {Origin.Model}, with seed {Origin.SeedText}",
            [PlanFindings.SectionOf(Plan, "plan", "Plan") with { Notes = [.. notes.OfType<string>()] }],
            Warning.About(Plan),
            Origin);
    }
}
