using System.Text.Json;
using Mlmc.Proposals;

namespace Mlmc.Storage;

/// <summary>A <see cref="PathMixture"/> as JSON. Its text is a part of the key by which saved draws are found.</summary>
internal sealed record StoredMixture(StoredShift[] Shifts, double[] Baseline)
{
    public static StoredMixture? Of(PathMixture? mixture) => mixture is null ? null : new(
        [.. mixture.Shifts.Select(one => new StoredShift([.. one.Draws], [.. one.Steps], one.Size, one.Probability))],
        [.. mixture.Baseline]);

    public static string TextOf(PathMixture mixture) => JsonSerializer.Serialize(Of(mixture), StoredJson.Default.StoredMixture!);

    public static PathMixture Read(string text) =>
        JsonSerializer.Deserialize(text, StoredJson.Default.StoredMixture)!.ToMixture();

    public PathMixture ToMixture() =>
        new([.. Shifts.Select(one => new PathShift([.. one.Draws], [.. one.Steps], one.Size, one.Probability))], [.. Baseline]);
}

/// <summary>A <see cref="PathShift"/> as JSON.</summary>
internal sealed record StoredShift(int[] Draws, double[] Steps, double Size, double Probability);
