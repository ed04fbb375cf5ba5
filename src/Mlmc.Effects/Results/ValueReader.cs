namespace Mlmc.Results;

/// <summary>Reads a file's values, and holds them all to one decimal mark and one currency.</summary>
internal sealed class ValueReader(DecimalMark? given, bool separatesByCommas)
{
    /// <summary>Far beyond any amount, and small enough that sums of squares stay finite.</summary>
    public const double Largest = 1e100;

    private Sighting? proof, doubt;
    private string? currency;

    /// <summary>The decimal mark, once it is known. Until then both readings of a value count.</summary>
    public DecimalMark? Mark { get; private set; } = given;

    public IEnumerable<string> Description => Mark is { } mark ? [$"decimal {Name(mark)}"] : [];

    public Numeral Read(Row row, int column, ReadOnlySpan<char> scenario)
    {
        var text = row[column];
        var known = row.IsStoredNumber(column) ? DecimalMark.Point : Mark;
        var numeral = known is { } spelling && Numeral.TryParsePlain(text, spelling, out var plain)
            ? new(plain, plain)
            : Numeral.Parse(text);
        var problem = text.IsEmpty ? "is empty. Supply the value: failed runs tend to be the worst, so none is skipped"
            : !numeral.IsNumber ? "isn't a number. Supply the value: failed runs tend to be the worst, so none is skipped"
            : Math.Abs(numeral.WithPoint) > Largest || Math.Abs(numeral.WithComma) > Largest ? "is beyond the limit of 1e100"
            : Mark is { } mark && double.IsNaN(numeral.With(mark)) ? Conflict(mark)
            : numeral.Currency is { } unit && unit != (currency ??= unit) ? $"is in {unit}, but earlier values are in {currency}"
            : null;
        if (problem is not null)
        {
            var cell = text.IsEmpty ? "the cell" : Label.Quote(row.Text(column));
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
            $"{Label.Quote(text)} is ambiguous: its mark may set off decimals or thousands, and no other value tells. "
            + "Name the decimal mark with --decimal point or --decimal comma.",
            row,
            scenario),
    };

    private static string Name(DecimalMark mark) => mark == DecimalMark.Point ? "point" : "comma";

    private void Weigh(Numeral numeral, Row row, int column, ReadOnlySpan<char> scenario)
    {
        if (double.IsNaN(numeral.WithPoint))
            Mark = DecimalMark.Comma;
        else if (double.IsNaN(numeral.WithComma) || (separatesByCommas && row[column].Contains('.')))
            Mark = DecimalMark.Point;

        if (Mark is null)
            doubt ??= new(row.Text(column), row.Number, scenario.ToString());
        else
            proof = new(row.Text(column), row.Number, scenario.ToString());
    }

    private string Conflict(DecimalMark mark) => proof is null
        ? $"isn't a number with --decimal {Name(mark)}"
        : $"doesn't fit the decimal {Name(mark)} of {Label.Quote(proof.Text)} in row {proof.Row}. "
            + "Write all values one way, or name the mark with --decimal";

    private sealed record Sighting(string Text, long Row, string Scenario);
}
