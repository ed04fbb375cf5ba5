using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace Mlmc.Storage;

/// <summary>
/// The JSON that a store holds. Every double comes back exactly, and a field that is added later needs a default.
/// </summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    IgnoreReadOnlyProperties = true,
    Converters =
    [
        typeof(Word<Method>), typeof(Word<Planner>), typeof(Word<Differences>), typeof(Word<InnerSampling>),
        typeof(Word<TargetKind>),
    ])]
[JsonSerializable(typeof(Manifest))]
[JsonSerializable(typeof(StoredStage))]
[JsonSerializable(typeof(StoredRefinement))]
[JsonSerializable(typeof(BatchFormatOne))]
[JsonSerializable(typeof(SavedPlan))]
[JsonSerializable(typeof(SavedResult))]
internal sealed partial class StoredJson : JsonSerializerContext
{
    /// <summary>For a file that people may read.</summary>
    public static string Indented<T>(T value, JsonTypeInfo<T> type) =>
        JsonSerializer.SerializeToNode(value, type)!.ToJsonString(new() { WriteIndented = true, NewLine = "\n" });

    /// <summary>A choice is stored as the command spells it.</summary>
    private sealed class Word<T>() : JsonStringEnumConverter<T>(JsonNamingPolicy.KebabCaseLower)
        where T : struct, Enum;
}
