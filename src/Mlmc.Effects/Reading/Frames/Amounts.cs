using Mlmc.Reading.Cells;

namespace Mlmc.Reading.Frames;

/// <summary>Reads some columns as numbers of one kind: with one decimal mark, in one unit, and none missing.</summary>
/// <param name="frame">The rows.</param>
/// <param name="allowsFailures">Whether an empty cell or a mark of failure is read as NaN, and not refused.</param>
internal sealed class Amounts(Frame frame, bool allowsFailures = false)
{
    /// <summary>Far beyond any amount, and small enough that sums of squares stay finite.</summary>
    public const double Largest = 1e100;

    private readonly Dictionary<double, (Row Row, int Column)> codes = [];
    private (Row Row, int Column, double Value)? unfinished;
    private string? currency;
    private bool? isPercent;

    /// <summary>
    /// Whether the column is a table's factor. TRUE and FALSE are then 1 and 0, and a constant is never a code for failure.
    /// </summary>
    public bool IsFactor { get; init; }

    /// <summary>Finds the decimal mark from the first value that can be read only one way. Returns null if none can.</summary>
    public static DecimalMark? MarkOf(Frame frame, int[] columns)
    {
        if (frame.Format.Decimal is { } given) return given;
        foreach (var row in frame.Rows)
        {
            foreach (var column in columns)
            {
                if (column >= row.Width) break;
                var cell = row[column];
                if (cell.Stored is not null || !cell.Bytes.ContainsAny((byte)'.', (byte)',')) continue;
                var (byPoint, byComma) = (Numeral.Of(cell, DecimalMark.Point).Value, Numeral.Of(cell, DecimalMark.Comma).Value);

                // Programs that set cells apart by commas or spaces don't group thousands by points.
                var pointIsDecimal = frame.Sheet.Separation != CellSeparation.Unmistakable && cell.Bytes.Contains((byte)'.');
                if (!double.IsNaN(byPoint) && (double.IsNaN(byComma) || pointIsDecimal)) return DecimalMark.Point;
                if (!double.IsNaN(byComma) && double.IsNaN(byPoint)) return DecimalMark.Comma;
            }
        }

        return null;
    }

    public static double? Flag(Cell cell) =>
        cell.Bytes.Length is 4 or 5 && bool.TryParse(cell.ToString(), out var flag) ? (flag ? 1 : 0) : null;

    /// <summary>Reads the columns' values, row by row.</summary>
    /// <param name="columns">The columns to read.</param>
    /// <param name="countOf">How many of those columns a row has, if they don't all have every one.</param>
    public double[] Read(int[] columns, Func<Row, int>? countOf = null)
    {
        var total = countOf is null ? (long)frame.Count * columns.Length : frame.Rows.Sum(row => (long)countOf(row));
        if (total > Array.MaxLength) throw new UnreadableException("it has more than the limit of 2 billion values.");
        var (values, next) = (GC.AllocateUninitializedArray<double>((int)total), 0);
        foreach (var place in frame.Places)
        {
            var row = frame.Sheet[place];
            foreach (var column in columns.AsSpan(0, countOf?.Invoke(row) ?? columns.Length)) values[next++] = Read(row, column);
        }

        if (IsFactor && !values.AsSpan().ContainsAnyExcept(values[0])) codes.Clear();
        foreach (var (code, (row, column)) in codes.Where(one => FailureCodes.IsTooCommon(one.Key, values)))
        {
            throw Problem(row, column, "looks like a code for failure. If runs failed, run them again. "
                + FormattableString.Invariant($"If it is a real value, use --accept-value {code}"));
        }

        return unfinished is var (last, at, value) && values.Length > 1
            && (values.Count(other => other >= value) == 1 || values.Count(other => other <= value) == 1)
            ? throw Problem(
                last, at,
                "ends the file with no line end, and lies outside all the other values, so it may be cut short. "
                + FormattableString.Invariant($"If it is whole, use --accept-value {value}"))
            : values;
    }

    private double Read(Row row, int column)
    {
        var cell = row[column];
        var (value, unit) = Numeral.Of(cell, frame.Mark ?? DecimalMark.Point);
        if (!(Math.Abs(value) <= Largest)) return NoAmount(row, column, value);
        if (frame.Mark is null && cell.Stored is null && cell.Bytes.ContainsAny((byte)'.', (byte)',')
            && Numeral.Of(cell, DecimalMark.Comma).Value != value)
        {
            throw Problem(row, column, "is ambiguous: its mark may set off decimals or thousands, and no other value tells. "
                + "Name the decimal mark with --decimal point or --decimal comma");
        }

        if (value != 0 && (isPercent ??= unit == "%") != (unit == "%"))
        {
            throw Problem(
                row, column, $"is {(unit == "%" ? "a" : "no")} percentage, unlike the values above. Write all in one unit");
        }

        if (unit is not (null or "%") && (currency ??= unit) != unit)
            throw Problem(row, column, $"is in {unit}, but earlier values are in {currency}");
        if (FailureCodes.MayBe(value) && !frame.Format.AcceptValues.Contains(value)) codes.TryAdd(value, (row, column));
        if (row.Number == frame.Sheet.OpenLine && column == row.Width - 1 && !row.Has(RowTraits.Padded)
            && !frame.Format.AcceptValues.Contains(value))
        {
            unfinished = (row, column, value);
        }

        return value;
    }

    private double NoAmount(Row row, int column, double value)
    {
        var text = row.Text(column);
        if (IsFactor && Flag(row[column]) is { } flag) return flag;
        if (allowsFailures && (text == "" || Words.MarksFailure(text))) return double.NaN;
        var otherwise = $". If the column holds labels, use --label-columns {frame.Header.Arguments([column])}";
        throw Problem(row, column, text switch
        {
            _ when !double.IsNaN(value) => "is beyond the limit of 1e100",
            _ when row.HoldsNumber(column) => $"doesn't fit the decimal {(frame.Mark ?? DecimalMark.Point).Word()} "
                + (frame.Format.Decimal is null ? "of the other values. Write all values one way" : "that was given"),
            _ when text.Contains('\uFFFD') => $"has a character that can't be read. {Words.EncodingAdvice.TrimEnd('.')}",
            _ => $"{(text == "" ? "is empty" : "isn't a number")}. "
                + "Supply the value: failed runs tend to be the worst, so none is skipped",
        } + (IsFactor && !row.HoldsNumber(column) ? otherwise : ""));
    }

    private UnreadableException Problem(Row row, int column, string problem) => frame.Problem(
        row,
        $"{(!row.IsFilled(column) ? "the cell" : Excerpt.Quote(row.Text(column)))} in "
        + $"{frame.Header.Quote(column)} {problem}.");
}
