using System.Text.Json;
using Mlmc.Reading.Cells;
using static System.FormattableString;

namespace Mlmc.Storage;

/// <summary>How a batch's results are read. Each step stores it, and the next one starts from it.</summary>
/// <param name="Format">The settings. Once stored, their own list of output columns is empty.</param>
/// <param name="Outputs">
/// The headers of the columns that add up to the value. They are a field of their own in the stored JSON.
/// </param>
internal sealed record BatchReading(ResultsFormat Format, ImmutableArray<string> Outputs)
{
    private static readonly JsonSerializerOptions Stored = new() { IncludeFields = true };

    /// <summary>How values become losses, which must be the same in every round.</summary>
    internal string Convention => Format.Values == ResultValues.OwnFunds
        ? Invariant($"--values own-funds --base {Format.BaseText} --discount {Format.Discount ?? 1}")
        : "--values losses";

    public static BatchReading FromJson(string json) => JsonSerializer.Deserialize<BatchReading>(json, Stored)!;

    /// <summary>Whether this reading turns values into losses as an earlier one did.</summary>
    /// <param name="earlier">The first round's reading.</param>
    /// <param name="isByColumn">Whether each column's own base counts, and not only their sum.</param>
    public bool HasLossOf(BatchReading earlier, bool isByColumn)
    {
        var (own, old) = (Format.ForTotal(), earlier.Format.ForTotal());
        static IEnumerable<(string, double)> Listed(ResultsFormat format) =>
            format.Bases.Select(one => (Words.Key(one.Column), one.Base)).Order();
        return (own.Values, own.Discount ?? 1) == (old.Values, old.Discount ?? 1)
            && Math.Abs(own.Loss(0) - old.Loss(0)) <= 1e-12 * Math.Abs(old.Loss(0))
            && (!isByColumn || Listed(own).SequenceEqual(Listed(old)));
    }

    public string Json() => JsonSerializer.Serialize(this, Stored);

    /// <summary>
    /// This reading with an earlier step's base and discount, where it gives none and has the same kind of values.
    /// </summary>
    public BatchReading WithLossOf(BatchReading earlier)
    {
        var (old, funds) = (earlier.Format, Format is { Base: null, Bases: [] } ? earlier.Format : Format);
        var completed = Format with { Base = funds.Base, Bases = funds.Bases, Discount = Format.Discount ?? old.Discount };
        return Format.Values == old.Values ? this with { Format = completed } : this;
    }

    /// <summary>
    /// This reading with an earlier step's layout, for each setting that it leaves open. The count of scenarios isn't carried
    /// over, as it differs from order to order.
    /// </summary>
    public BatchReading WithLayoutOf(BatchReading earlier)
    {
        var (own, old) = (Format, earlier.Format);
        return new(
            own with
            {
                Wide = own.Wide || old.Wide,
                ScenarioColumn = own.ScenarioColumn ?? old.ScenarioColumn,
                PathColumn = own.PathColumn ?? old.PathColumn,
                ValueColumn = own.ValueColumn ?? old.ValueColumn,
                PathsPerValue = own.PathsPerValue == 1 ? old.PathsPerValue : own.PathsPerValue,
                IgnoreColumns = [.. old.IgnoreColumns.Union(own.IgnoreColumns)],
                Where = [.. old.Where.Where(one => own.Where.All(given => given.Column != one.Column)), .. own.Where],
                SkipFooter = own.SkipFooter == 0 ? old.SkipFooter : own.SkipFooter,
                AcceptValues = [.. old.AcceptValues.Union(own.AcceptValues)],
                HiddenRows = own.HiddenRows ?? old.HiddenRows,
                Sheet = own.Sheet ?? old.Sheet,
                Decimal = own.Decimal ?? old.Decimal,
                Encoding = own.Encoding ?? old.Encoding,
            },
            Outputs.IsEmpty ? earlier.Outputs : Outputs);
    }
}
