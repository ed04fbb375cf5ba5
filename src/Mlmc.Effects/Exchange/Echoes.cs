using System.Globalization;
using MathNet.Numerics.Statistics;
using Mlmc.Reading.Cells;
using Mlmc.Reading.Frames;

namespace Mlmc.Exchange;

/// <summary>
/// The echoes in a results file: the columns that it repeats from the order. They show whether it answers this order.
/// </summary>
/// <param name="returns">The order that is due.</param>
/// <param name="isOrder">Whether the file is the order itself, whose numbers the engine has used as they stand.</param>
internal sealed class Echoes(OrderReturns returns, bool isOrder = false)
{
    /// <summary>An echoed factor may have been rounded to four digits or four decimals.</summary>
    private const double Tolerance = 1e-3;

    /// <summary>Rounding by this share of a factor's deviation adds a ten-thousandth to its variance at most.</summary>
    private const double ShareOfSpread = 0.01;

    private readonly List<(int Column, string Name, Func<Row, int, bool> Agrees)> cells = [];
    private int? seeds, paths;

    /// <summary>Whether a column is an echo. If so, it is noted, and <see cref="Opened"/> checks it in every row.</summary>
    public bool Claim(Frame frame, int column)
    {
        var (table, name) = (returns.Table, frame.Header.Names[column]);
        if (Words.Key(name) == (returns.Home.IsSeeded ? "seed" : "firstpath")) return (seeds ??= column) == column;
        if (Words.Key(name) == "paths") return (paths ??= column) == column;

        bool IsNamedSo(string own) =>
            name.TrimStart('\'').Equals(OrderFile.Heading(own, returns.Home), StringComparison.OrdinalIgnoreCase);
        Func<Row, int, bool>? agrees =
            table.Factors.OrderBy(own => own != name).FirstOrDefault(IsNamedSo) is { } factor
                ? Nearness(column, table.Columns[table.PlaceOf(factor)])
            : table.Labels.FirstOrDefault(one => IsNamedSo(one.Name)) is { } labels
                ? (line, row) => IsAlike(line.Text(column), labels.Labels[labels.Codes[row]])
            : null;

        // R heads both factors and paths V1, V2, so in a wide file a name alone makes no echo.
        if (agrees is null || (frame.Format is ResultsFormat { Wide: true }
            && frame.Top.Exists(line => returns.RowNamed(frame.NameOf(line)) is { } row && !agrees(line, row))
            && Serial.Of(name).IsNumbered))
        {
            return false;
        }

        cells.Add((column, name, agrees));
        return true;
    }

    public long? SeedOf(Row line) => seeds is { } column ? line[column].Whole : null;

    /// <summary>
    /// Starts an ordered row's results from its first line, with an objection if an echo differs from the order.
    /// </summary>
    public ReturnedRow Opened(DueRow due, Row line, bool isSummary) => new(due)
    {
        Seed = SeedOf(line),
        IsSummary = isSummary,
        Objection = cells.Find(echo => !echo.Agrees(line, due.Row)).Name is { } name
            ? $"have other factors than were ordered, in {Excerpt.Quote(name)}"
            : paths is { } column && line[column].Whole != due.Paths && isSummary
                ? "have other numbers in the column paths than were ordered"
                : null,
    };

    private Func<Row, int, bool> Nearness(int column, double[] factor)
    {
        var most = isOrder ? ShareOfSpread * factor.PopulationStandardDeviation() : double.PositiveInfinity;
        return (line, row) =>
        {
            var cell = line[column];
            var size = Math.Abs(factor[row]);

            // A spreadsheet keeps 15 digits.
            bool Fits(double value) => Math.Abs(value - factor[row]) <= Math.Min(Tolerance * (size + 0.1), most + (1e-14 * size));
            return cell.IsEmpty
                ? !isOrder
                : Fits(Amounts.Flag(cell) ?? cell.RoughNumber) || Fits(Numeral.Of(cell, DecimalMark.Comma).Value);
        };
    }

    /// <summary>An engine may keep the apostrophe that guards a label, and may spell a date its own way.</summary>
    private static bool IsAlike(string found, string label) =>
        found == "" || RowFilter.AreAlike(found.TrimStart('\''), label.TrimStart('\'')) || MayBeDate(label);

    private static bool MayBeDate(string label) => label.Any(char.IsAsciiDigit)
        && (DateTime.TryParse(label, CultureInfo.InvariantCulture, out _) || !label.Any(char.IsLetter));
}
