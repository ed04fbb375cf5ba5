using System.Globalization;
using System.Text.Json;

namespace Mlmc.Storage;

/// <summary>
/// Reads the jobs of the first two releases (a97d8c0 and d6b344b). They store their goal only as a setting's text, and have no
/// steps. So such a job on a table finds its saved work by planning its rounds again, with the rule of that time.
/// </summary>
internal static class EarlierJobs
{
    /// <summary>Gives an earlier job's manifest the objective that its settings spell. Any other manifest is unchanged.</summary>
    public static Manifest Completed(Manifest read, JsonElement json)
    {
        if (json.TryGetProperty("objective", out _)) return read;
        var spellings = read.Settings[Settings.Targets].Split(", ");
        StoredTarget[] targets =
        [
            .. json.GetProperty("targets").Deserialize(StoredJson.Default.StoredTargetArray)!
                .Zip(spellings, (target, spelling) => target with { Spelling = spelling }),
        ];
        var (error, budget) = read.Settings.GetValueOrDefault("goal")?.Split(' ') switch
        {
            ["budget", var cost] => (null, cost),
            ["rmse", var size] => (size, null),
            ["rmse", var size, "within", var cost] => (size, cost),
            _ => default((string?, string?)),
        };
        targets[0] = error is [.. var percent, '%']
            ? targets[0] with { RelativeRmse = percent.Contains('E') ? Number(percent) / 100 : Number($"{percent}e-2") }
            : targets[0] with { Rmse = Number(error) };
        return read with { Objective = new(targets, Number(budget)), IsEarlier = true };
    }

    /// <summary>
    /// Whether an earlier job samples this plan. Its setting hashed a field that plans no longer have, so the plans themselves
    /// are compared. A job that was stopped before it stored its plan has no work to mix up, and passes.
    /// </summary>
    public static bool Samples(Store job, Plan? plan) => job.Manifest.IsEarlier && plan is not null
        && job.Manifest.Settings.GetValueOrDefault(Settings.GivenPlan)?.StartsWith($"{plan} (", StringComparison.Ordinal) == true
        && (job.Folder.ReadJson(JobDirectory.PlanFile) is not (FileState.Good, var json)
            || json.GetProperty("plan").Deserialize(StoredJson.Default.StoredPlan)!.ToPlan() == plan);

    private static double? Number(string? text) => text is null ? null : double.Parse(text, CultureInfo.InvariantCulture);
}
