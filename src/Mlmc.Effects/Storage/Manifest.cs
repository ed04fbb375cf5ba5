using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Mlmc.Numerics;
using Mlmc.Requests;
using static Mlmc.Storage.JsonFields;

namespace Mlmc.Storage;

/// <summary>What job.json holds. It is written before any work, and only its worker may change later.</summary>
/// <param name="Settings">What the samples depend on. A resumed run must match each.</param>
/// <param name="Tau">As it was given or measured.</param>
/// <param name="Targets">Without their functions.</param>
/// <param name="Parameters">Those of a built-in model.</param>
/// <param name="Worker">How to start the model, if it is a worker.</param>
/// <param name="Command">The words of the command that made the job, if one did.</param>
/// <param name="Probe">Recognizes the model on another platform. Older jobs have none.</param>
internal sealed record Manifest(
    IReadOnlyDictionary<string, string> Settings,
    double Tau,
    ImmutableArray<Target> Targets,
    IReadOnlyDictionary<string, double> Parameters,
    StoredWorker? Worker,
    ImmutableArray<string> Command,
    ModelProbe? Probe)
{
    public const int FirstTableRule = 1, LatestTableRule = 2;

    /// <summary>A job on a table finds its work by planning its rounds again, so it keeps the rule that planned them.</summary>
    public int TableRule { get; init; } = LatestTableRule;

    public string Model => Settings["model"];

    public long Seed => long.Parse(Settings["seed"], CultureInfo.InvariantCulture);

    public int Shards => int.Parse(Settings["shards"], CultureInfo.InvariantCulture);

    /// <summary>The checksum of the settings, with which the job's files are stamped.</summary>
    public StableHash Id => Settings.OrderBy(one => one.Key, StringComparer.Ordinal)
        .Aggregate(default(StableHash), (hash, one) => hash.With(one.Key).With(one.Value));

    public static Manifest Read(JsonElement json) => new(
        json.GetProperty("settings").EnumerateObject().ToDictionary(one => one.Name, one => one.Value.GetString()!),
        json.Number("tau"),
        TargetsIn(json),
        json.GetProperty("parameters").EnumerateObject()
            .ToImmutableSortedDictionary(one => one.Name, one => one.Value.Number(), StringComparer.Ordinal),
        json.Optional("worker") is { } worker ? StoredWorker.Read(worker) : null,
        json.List("command", word => word.GetString()!),
        json.Optional("probe") is { } probe ? ModelProbe.Read(probe) : null)
    {
        TableRule = json.Optional("tableRule")?.GetInt32() ?? FirstTableRule,
    };

    public static ImmutableArray<Target> TargetsIn(JsonElement json) =>
        json.List("targets", one => new Target(one.Choice<TargetKind>("kind"), one.Number("at")));

    public static JsonArray JsonOf(ImmutableArray<Target> targets) =>
        ArrayOf(targets, target => new JsonObject { ["kind"] = target.Kind.Word(), ["at"] = Exact(target.At) });

    public JsonObject Json() => new()
    {
        ["settings"] = new JsonObject(Settings.Select(one => KeyValuePair.Create(one.Key, (JsonNode?)one.Value))),
        ["tau"] = Exact(Tau),
        ["targets"] = JsonOf(Targets),
        ["parameters"] = new JsonObject(Parameters.Select(one => KeyValuePair.Create(one.Key, Exact(one.Value)))),
        ["worker"] = Worker?.Json(),
        ["command"] = ArrayOf(Command, word => word),
        ["probe"] = Probe?.Json(),
        ["tableRule"] = TableRule,
    };

    /// <summary>A model's settings, with this job's fingerprint if the two differ only by rounding.</summary>
    public IEnumerable<Setting> SettingsOf(Model model, ISource source) => Storage.Settings.Of(model, source).Select(one =>
        one.Name == Storage.Settings.Fingerprint && one.Value != Settings[one.Name]
        && Probe?.Matches(ModelProbe.Of(model)) == true
            ? one with { Value = Settings[one.Name] }
            : one);
}
