using System.Globalization;
using System.Text.Json.Nodes;

namespace Mlmc.Reports;

/// <summary>Where findings came from, and how to make them again.</summary>
internal sealed record Origin(
    string Model, IReadOnlyDictionary<string, double>? Parameters, long? Seed, string? Command, double? Seconds)
{
    public static string Version { get; } = typeof(Origin).Assembly.GetName().Version!.ToString(3);

    /// <summary>The files that were read, where their checksums are known.</summary>
    public ImmutableArray<(string Name, string Sha256)> Inputs { get; init; } = [];

    public string? SeedText => Seed?.ToString(CultureInfo.InvariantCulture);

    /// <summary>Ends a sentence on the work with its time, if that is known.</summary>
    public string InSeconds(string joint) => Seconds is null ? "." : $"{joint} {TableCell.Of(Seconds, 2)} s.";

    public Origin WithInput(ScenarioTable? table) =>
        table is { Sha256: not "" } ? this with { Inputs = [(table.Name, table.Sha256)] } : this;

    /// <summary>The fields that a JSON answer opens with, then its own, then the time.</summary>
    public JsonObject Around(params IEnumerable<(string Name, JsonNode? Value)> fields) => JsonText.Present(
    [
        ("format", JsonText.Format),
        ("version", Version),
        ("model", Model),
        ("parameters", Parameters is null ? null : JsonText.Numbers(Parameters)),
        ("seed", SeedText),
        ("inputs", Inputs.IsEmpty ? null : JsonText.List(
            Inputs, one => new JsonObject { ["name"] = one.Name, ["sha256"] = one.Sha256 })),
        .. fields,
        ("seconds", Seconds),
    ]);

    public Section Section()
    {
        (string Name, string? Text)[] facts =
        [
            ("Version", $"mlmc {Version}"),
            (Seed is null ? "Files" : "Model", Model),
            ("Parameters", string.Join(", ", Parameters?.Select(one => $"{one.Key} = {TableCell.Given(one.Value)}") ?? [])),
            ("Seed", SeedText),
            ("Command", Command),
            .. Inputs.Select(one => ($"SHA-256 of {one.Name}", one.Sha256)),
        ];
        return new("origin", "How to reproduce it", ["Item", "Value"], [.. facts.Where(fact => fact.Text is { Length: > 0 })
            .Select(fact => new TableCell[] { fact.Name, fact.Text! })]);
    }
}
