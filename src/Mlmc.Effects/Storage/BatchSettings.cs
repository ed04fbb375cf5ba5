using System.Globalization;
using Mlmc.Numerics;
using static System.FormattableString;

namespace Mlmc.Storage;

/// <summary>What a batch's manifest holds. It has no model, but a table.</summary>
internal static class BatchSettings
{
    /// <summary>Format 1 is read by <see cref="BatchFormatOne"/>.</summary>
    public const int Format = 2;

    private const string Table = "table";

    public static Manifest ManifestOf(StableHash table, Objective objective, int rounds, double tau, long seed)
    {
        var stored = StoredObjective.Of(objective);
        Setting[] settings =
        [
            new(Table, Invariant($"{table.State:x16}")), .. stored.Settings, Settings.OfRounds(rounds),
            new("tau", Invariant($"{tau}")), new("seed", Invariant($"{seed}")),
        ];
        return new(Settings.ByName(settings), tau, stored, new Dictionary<string, double>(), [], BatchFormat: Format);
    }

    public static StableHash TableOf(Manifest batch) => new(Convert.ToUInt64(batch.Settings[Table], 16));

    public static int RoundsOf(Manifest batch) => int.Parse(batch.Settings[Settings.Rounds], CultureInfo.InvariantCulture);
}
