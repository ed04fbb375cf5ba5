using System.Text.Json;
using Mlmc.Problem;
using Mlmc.Reading.Cells;

namespace Mlmc.Workers;

/// <summary>A worker's first line. Without a cap on its paths, MaxPaths is the largest long.</summary>
internal sealed record Greeting(string Name, int OuterDimension, long MaxPaths)
{
    public const int MaxOuterDimension = 65_536;
    private const string Example = """a greeting like {"protocol": 1, "name": "my-alm", "outerDimension": 2}""";

    public ModelLabels Labels { get; init; } = ModelLabels.None;

    public static Greeting Parse(ReadOnlyMemory<byte> line)
    {
        try
        {
            using var document = JsonDocument.Parse(line);
            return Read(document.RootElement, line.Span);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            throw Mismatch.NotJson(Example, line.Span);
        }
    }

    /// <exception cref="InvalidInputException">The table has another number of factors.</exception>
    public void DemandFactorsOf(ScenarioTable table)
    {
        if (table.Factors.Length == OuterDimension) return;
        throw new InvalidInputException(
            $"The worker's outerDimension is {OuterDimension}, and must be the number of factors in '{table.Name}', " +
            $"which has {table.Factors.Length}: {Excerpt.List(table.Factors)}.");
    }

    public override string ToString() =>
        $"name '{Name}', outerDimension {OuterDimension}{(MaxPaths == long.MaxValue ? "" : $", maxPaths {MaxPaths}")}";

    private static Greeting Read(JsonElement greeting, ReadOnlySpan<byte> line)
    {
        if (WholeNumber(Field(greeting, "protocol")) is not 1)
            throw Mismatch.Of("\"protocol\": 1 in the greeting", line);

        var name = Field(greeting, "name") switch
        {
            null => "",
            { ValueKind: JsonValueKind.String } text => Mismatch.Printable(text.GetString()!).Trim(),
            _ => throw Mismatch.Of("a string for \"name\" in the greeting", line),
        };
        var outerDimension = WholeNumber(Field(greeting, "outerDimension")) is >= 0 and <= MaxOuterDimension and var factors
            ? (int)factors
            : throw Mismatch.Of($"a whole number from 0 to {MaxOuterDimension} for \"outerDimension\" in the greeting", line);
        var maxPaths = Field(greeting, "maxPaths") switch
        {
            null => long.MaxValue,
            var field when WholeNumber(field) is >= 1 and var paths => long.CreateSaturating(paths),
            _ => throw Mismatch.Of("a whole number from 1 up for \"maxPaths\" in the greeting", line),
        };
        ModelLabels labels = new(Names(greeting, "outputs"), Names(greeting, "factors"));
        return labels.Faults().FirstOrDefault() is { } fault
            ? throw Mismatch.Of("different names for \"outputs\", and for \"factors\", in the greeting", fault.ToString()[..^1])
            : new(name is "" ? "worker" : name, outerDimension, maxPaths) { Labels = labels };
    }

    // R writes a list of one as its item. A field that holds anything but names is the worker's own, and is passed over.
    private static ImmutableArray<string> Names(JsonElement greeting, string name)
    {
        JsonElement[] items = Field(greeting, name) switch
        {
            { ValueKind: JsonValueKind.Array } list => [.. list.EnumerateArray()],
            { } item => [item],
            _ => [],
        };
        return Array.TrueForAll(items, item => item.ValueKind is JsonValueKind.String)
            ? [.. items.Select(item => Mismatch.Printable(item.GetString()!).Trim())]
            : [];
    }

    // R writes a scalar as an array of one, and NULL as an empty object.
    private static JsonElement? Field(JsonElement greeting, string name) =>
        !greeting.TryGetProperty(name, out var field) ? null : field.ValueKind switch
        {
            JsonValueKind.Null => null,
            JsonValueKind.Object when field.GetPropertyCount() == 0 => null,
            JsonValueKind.Array when field.GetArrayLength() == 1 => field[0],
            _ => field,
        };

    // Many languages have only doubles, and print 2.0 or 1e+06.
    private static double? WholeNumber(JsonElement? field) =>
        field is { ValueKind: JsonValueKind.Number } number && number.TryGetDouble(out var value) && double.IsInteger(value)
            ? value
            : null;
}
