using System.Globalization;
using Mlmc.Numerics;
using Mlmc.Reading.Cells;
using static System.FormattableString;

namespace Mlmc.Storage;

/// <summary>Writes and reads the settings in a batch's manifest, which names a table in place of a model.</summary>
internal static class BatchSettings
{
    /// <summary>Format 1 is read by <see cref="BatchFormatOne"/>.</summary>
    public const int Format = 2;

    /// <summary>Fewer paths show too little of a row's noise, and more would overflow an order's 32-bit path numbers.</summary>
    private const int LeastSharedPaths = 16, MostSharedPaths = 1_000_000_000;

    /// <summary>Each variant keeps its own proxy and posteriors in memory.</summary>
    private const int MostVariants = 32;

    private const string Table = "table", Variants = "variants", Standalone = "standalone", SharedPaths = "shared paths";

    public static Manifest ManifestOf(
        StableHash table, Objective objective, int rounds, double tau, long seed, string[]? variants = null,
        int? sharedPaths = null)
    {
        var stored = StoredObjective.Of(objective);
        var alone = objective.Targets.Where(one => one.HasStandalone).Select(Settings.Spelling);
        Setting[] settings =
        [
            new(Table, Invariant($"{table.State:x16}")), .. stored.Settings,
            Settings.OfRounds(rounds), new("tau", Invariant($"{tau}")), new("seed", Invariant($"{seed}")),
            new(Variants, variants is null or [] ? Settings.None : string.Join(',', variants)),
            new(Standalone, string.Join(", ", alone.DefaultIfEmpty(Settings.None))),
            new(SharedPaths, sharedPaths?.ToString(CultureInfo.InvariantCulture) ?? Settings.None),
        ];
        return new(Settings.ByName(settings), tau, stored, new Dictionary<string, double>(), [], BatchFormat: Format);
    }

    public static IEnumerable<Fault> Faults(ImmutableArray<Target> targets, ImmutableArray<string> variants, int? sharedPaths)
    {
        if (sharedPaths is < LeastSharedPaths or > MostSharedPaths)
            yield return Fault.Of("shared-paths", sharedPaths.Value, $"a whole number from {LeastSharedPaths} to 1e9");
        var complaint = variants.IsEmpty ? null
            : variants.Length is < 2 or > MostVariants ? $"must name from 2 to {MostVariants} variants, with the base first"
            : variants.Any(name => Words.Key(name) == "" || name.Contains(',')) ? "has a name that is blank, or has a comma"
            : variants.DistinctBy(Words.Key).Count() < variants.Length ? "has two names that would head the same column"
            : variants.FirstOrDefault(name => Words.Key(name) is "scenario" or "path") is { } taken
                ? $"can't have the name '{taken}', which heads another column of the results"
            : targets.Any(one => one.HasStandalone) ? "can't be used with --standalone: start a batch for each"
            : null;
        if (complaint is not null) yield return new("variants", string.Join(',', variants), complaint);
    }

    /// <summary>The variants' names, with the base first. No name has a comma.</summary>
    public static ImmutableArray<string> VariantsOf(Manifest batch) => [.. Given(batch, Variants)?.Split(',') ?? []];

    public static int? SharedPathsOf(Manifest batch) =>
        Given(batch, SharedPaths) is { } size ? int.Parse(size, CultureInfo.InvariantCulture) : null;

    public static StableHash TableOf(Manifest batch) => new(Convert.ToUInt64(batch.Settings[Table], 16));

    public static int RoundsOf(Manifest batch) => int.Parse(batch.Settings[Settings.Rounds], CultureInfo.InvariantCulture);

    private static string? Given(Manifest batch, string name) =>
        batch.Settings.GetValueOrDefault(name, Settings.None) is not Settings.None and var value ? value : null;
}
