using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Mlmc.Storage;

/// <summary>The values of a job's JSON files. Every double comes back exactly: one that JSON lacks goes as a string.</summary>
internal static class JsonFields
{
    public static JsonNode? Exact(double? value) => value is not { } known ? null
        : double.IsFinite(known) ? JsonValue.Create(known)
        : JsonValue.Create(known.ToString(CultureInfo.InvariantCulture));

    public static JsonArray Exact(IEnumerable<double> values) => ArrayOf(values, value => Exact(value));

    public static JsonArray ArrayOf<T>(IEnumerable<T> items, Func<T, JsonNode?> node) => new([.. items.Select(node)]);

    public static double Number(this JsonElement value) => value.ValueKind == JsonValueKind.String
        ? double.Parse(value.GetString()!, CultureInfo.InvariantCulture)
        : value.GetDouble();

    public static double Number(this JsonElement json, string name) => json.GetProperty(name).Number();

    public static long Whole(this JsonElement json, string name) => json.GetProperty(name).GetInt64();

    public static bool Flag(this JsonElement json, string name) => json.GetProperty(name).GetBoolean();

    public static string Text(this JsonElement json, string name) => json.GetProperty(name).GetString()!;

    public static T Choice<T>(this JsonElement json, string name)
        where T : struct, Enum => Enum.GetValues<T>().Single(choice => choice.Word() == json.Text(name));

    public static JsonElement? Optional(this JsonElement json, string name) =>
        json.TryGetProperty(name, out var field) && field.ValueKind != JsonValueKind.Null ? field : null;

    public static ImmutableArray<T> List<T>(this JsonElement json, string name, Func<JsonElement, T> read) =>
        [.. json.GetProperty(name).EnumerateArray().Select(read)];

    public static ImmutableArray<double> Numbers(this JsonElement json, string name) => json.List(name, Number);
}
