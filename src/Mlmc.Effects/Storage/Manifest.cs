using System.Globalization;
using System.Text.Json;
using Mlmc.Numerics;
using Mlmc.Requests;

namespace Mlmc.Storage;

/// <summary>What a job or a batch was made from. It is written before any work, and only its worker may change later.</summary>
/// <param name="Settings">What the samples depend on. A resumed run must match each.</param>
/// <param name="Tau">The cost of a scenario in inner paths, as it was given or measured.</param>
/// <param name="Objective">The first objective. Refinements are stored as steps.</param>
/// <param name="Parameters">The parameters of a built-in model.</param>
/// <param name="Command">The words of the command that made the job, if one did.</param>
/// <param name="Worker">How to start the model, if it is a worker.</param>
/// <param name="Probe">Recognizes the model on another platform. Older jobs have none.</param>
/// <param name="IsEarlier">Whether it is one of the <see cref="EarlierJobs"/>.</param>
/// <param name="BatchFormat">The version of a batch's format, or null for a job.</param>
internal sealed record Manifest(
    IReadOnlyDictionary<string, string> Settings,
    double Tau,
    StoredObjective Objective,
    IReadOnlyDictionary<string, double> Parameters,
    string[] Command,
    StoredWorker? Worker = null,
    ModelProbe? Probe = null,
    bool IsEarlier = false,
    int? BatchFormat = null)
{
    public string Model => Settings["model"];

    public long Seed => long.Parse(Settings["seed"], CultureInfo.InvariantCulture);

    public int Shards => int.Parse(Settings["shards"], CultureInfo.InvariantCulture);

    /// <summary>The checksum of the settings, with which the other files are stamped.</summary>
    public StableHash Id => Settings.OrderBy(one => one.Key, StringComparer.Ordinal)
        .Aggregate(default(StableHash), (hash, one) => hash.With(one.Key).With(one.Value));

    public static Manifest Read(JsonElement json) => EarlierJobs.Completed(json.Deserialize(StoredJson.Default.Manifest)!, json);

    public string Text() => StoredJson.Indented(this, StoredJson.Default.Manifest);

    /// <summary>A model's settings. If its fingerprint differs from this job's only by rounding, the job's is used.</summary>
    public IEnumerable<Setting> SettingsOf(Model model, ISource source) => Storage.Settings.Of(model, source).Select(one =>
        one.Name == Storage.Settings.Fingerprint && one.Value != Settings[one.Name]
            && Probe?.Matches(ModelProbe.Of(model)) == true
            ? one with { Value = Settings[one.Name] }
            : one);
}
