using Mlmc.Results.Bytes;

namespace Mlmc.Results.Cells;

/// <summary>Reads a file's values, and holds them all to one decimal mark and one currency.</summary>
internal sealed class ValueReader(DecimalMark? given, CellSeparation separation)
{
    /// <summary>Far beyond any amount, and small enough that sums of squares stay finite.</summary>
    public const double Largest = 1e100;

    private Sighting? proof, doubt;
    private string? currency;

    /// <summary>The decimal mark, once it is known. Until then both readings of a value count.</summary>
    public DecimalMark? Mark { get; private set; } = given;

    public IEnumerable<string> Description => Mark is { } mark ? [$"decimal {Name(mark)}"] : [];

    /// <summary>Programs that set cells apart by commas or spaces don't group thousands by points.</summary>
    private bool PointIsDecimal => separation is CellSeparation.Commas or CellSeparation.Spaces;

    public Numeral Read(Row row, int column, ReadOnlySpan<char> scenario, bool mayBeMerged = false)
    {
        var numeral = row.StoredNumber(column) is { } stored ? new(stored, stored)
            : Mark is { } spelling && Numeral.TryParsePlain(row[column], spelling, out var plain) ? new(plain, plain)
            : Numeral.Parse(row[column]);
        var problem = !numeral.IsNumber ? Absence(row[column])
            : !mayBeMerged && row.IsMergedCopy(column) ? "is merged with the cell above. Give each row its own value"
            : Math.Abs(numeral.WithPoint) > Largest || Math.Abs(numeral.WithComma) > Largest ? "is beyond the limit of 1e100"
            : Mark is { } mark && double.IsNaN(numeral.With(mark)) ? Conflict(mark)
            : numeral.Currency is { } unit && unit != (currency ??= unit) ? $"is in {unit}, but earlier values are in {currency}"
            : null;
        if (problem is not null)
        {
            var cell = row[column] is "" or Label.Uncalculated ? "the cell" : Excerpt.Quote(row.Text(column));
            throw new UnreadableException($"{cell} in column {column + 1} {problem}.", row.Number, scenario.ToString());
        }

        if (Mark is null && numeral.WithPoint != numeral.WithComma)
            Weigh(numeral, row, column, scenario);
        return numeral;
    }

    /// <summary>The mark to read the file with, when all its values have been seen.</summary>
    public DecimalMark Conclude() => (Mark, doubt) switch
    {
        ({ } mark, _) => mark,
        (_, null) => DecimalMark.Point,
        var (_, (text, row, scenario)) => throw new UnreadableException(
            $"{Excerpt.Quote(text)} is ambiguous: its mark may set off decimals or thousands, and no other value tells. "
            + "Name the decimal mark with --decimal point or --decimal comma.",
            row,
            scenario),
    };

    /// <summary>Why a cell gives no number, and what to do.</summary>
    public static string Absence(ReadOnlySpan<char> cell) => cell is Label.Uncalculated
        ? "is a formula that no spreadsheet has calculated. Open the workbook in one, recalculate it and save it"
        : $"{(cell.IsEmpty ? "is empty" : "isn't a number")}. "
            + "Supply the value: failed runs tend to be the worst, so none is skipped";

    private static string Name(DecimalMark mark) => mark == DecimalMark.Point ? "point" : "comma";

    private void Weigh(Numeral numeral, Row row, int column, ReadOnlySpan<char> scenario)
    {
        if (double.IsNaN(numeral.WithPoint))
            Mark = DecimalMark.Comma;
        else if (double.IsNaN(numeral.WithComma) || (PointIsDecimal && row[column].Contains('.')))
            Mark = DecimalMark.Point;

        if (Mark is null)
            doubt ??= new(row.Text(column), row.Number, scenario.ToString());
        else
            proof = new(row.Text(column), row.Number, scenario.ToString());
    }

    private string Conflict(DecimalMark mark) => proof is null
        ? $"isn't a number with the decimal {Name(mark)} that was given"
        : $"doesn't fit the decimal {Name(mark)} of {Excerpt.Quote(proof.Text)} in row {proof.Row}. "
            + "Write all values one way";

    private sealed record Sighting(string Text, long Row, string Scenario);
}
