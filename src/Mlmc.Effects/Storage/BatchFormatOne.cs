using System.Globalization;

namespace Mlmc.Storage;

/// <summary>
/// Reads the batches of the second release (d6b344b). This record is their batch.json, and their steps have their own layout.
/// </summary>
internal sealed record BatchFormatOne(
    string Table, StoredTarget[] Targets, double? Rmse, double? RelativeRmse, double? Budget, int Rounds, double Tau, long Seed)
{
    public Manifest ToManifest() => BatchSettings.ManifestOf(
        new(Convert.ToUInt64(Table, 16)),
        Objective.Of(
            [.. Targets.Select(target => target.Bound(StoredTarget.BySpelling([])))], Goal.Of(Rmse, RelativeRmse, Budget)),
        Rounds,
        Tau,
        Seed);

    /// <summary>Reads a step. An optional part is a list of at most one item. Any outputs and their parts come last.</summary>
    /// <param name="acceptances">The length of the list of acceptances, which the caller has already read.</param>
    /// <param name="from">The rest of the step.</param>
    public static StoredStep ReadStep(long acceptances, Unpacker from)
    {
        var accepted = acceptances == 0 ? null : new Acceptance(
            [.. from.List(() => new AcceptedFile(from.Text(), from.Text()))], ReadingOf(from.Text()), from.List(from.ReadResult))
        {
            SharesNoise = from.Whole() == 1,
            ReusesNoise = from.Whole() == 1,
        };
        var issued = from.Optional(from.ReadCommission);
        if (!from.HasMore) return new(accepted, issued);

        var whole = from.WithParts(accepted!);
        return new(
            whole with { Reading = whole.Reading with { Outputs = whole.Outputs.Remove(Contribution.UndividedBase) } }, issued);
    }

    /// <summary>This format stored only how values become losses, as the text of the flags.</summary>
    private static BatchReading ReadingOf(string convention) => new(
        convention.Split(' ') is [_, _, _, var funds, _, var discount]
            ? new() { Values = ResultValues.OwnFunds, Base = Number(funds), Discount = Number(discount) }
            : new() { Values = ResultValues.Losses },
        []);

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
}
