using Mlmc.Reading.Cells;
using Mlmc.Reading.Frames;

namespace Mlmc.Reading;

/// <summary>Which columns of a results file add up to which.</summary>
internal static class Parts
{
    /// <summary>The most columns whose every subset is tried. They have a thousand, and the first row rules out most.</summary>
    private const int MostSearched = 10;

    /// <summary>Whether a column is the sum or the mean of some others in every row.</summary>
    public static bool IsTotal(Frame frame, int column, int[] parts) =>
        AddUp(frame, parts, column) || Totals.AgreeThroughout(RowsOf(frame, column, parts), asMean: true);

    /// <summary>Whether a column is the sum or the mean of a row's values, or of its scenario's.</summary>
    public static bool IsTotal(ResultRows rows, int column)
    {
        var frame = rows.Frame;
        if (IsTotal(frame, column, rows.Values)) return true;
        if (frame.Names is null || rows.Format.Wide || !frame[0].HoldsNumber(column)) return false;

        var index = new ScenarioIndex(frame);
        (double, double[]) Scenario(int at)
        {
            Row[] own = [.. Enumerable.Range(0, index.RowsOf(at)).Select(rank => frame[index.RowOf(at, rank)])];
            return (own.All(row => row[column].Is(own[0][column])) ? Amount(frame, own[0], column) : double.NaN,
                Array.ConvertAll(own, row => rows.Values.Sum(part => Amount(frame, row, part))));
        }

        var scenarios = Enumerable.Range(0, index.Count).Select(Scenario);
        return Totals.AgreeThroughout(scenarios, asMean: true) || Totals.AgreeThroughout(scenarios, asMean: false);
    }

    /// <summary>The columns that add up to the value, among the outputs and those with no role, if any do.</summary>
    public static int[]? OfValue(ResultRows rows)
    {
        var (frame, value) = (rows.Frame, rows.Total ?? rows.Values[0]);
        int[] parts = [.. rows.Values.Concat(rows.Roles.Open).Order()
            .Where(column => column != value && frame[0].HoldsNumber(column) && !AddUp(frame, [column], value))];
        return parts.Length > 1 && AddUp(frame, parts, value) ? parts : null;
    }

    /// <summary>
    /// Refuses outputs that don't add up to the value. If the file has no value, it refuses one that sums others.
    /// </summary>
    public static void Demand(ResultRows rows)
    {
        var (frame, header) = (rows.Frame, rows.Frame.Header);
        int[] outputs = [.. rows.Values.Order()];
        if (rows.Total is { } value)
        {
            static bool Disagrees((double Total, double[] Parts) row) =>
                row.Parts.Append(row.Total).All(double.IsFinite) && !Totals.Agrees(row.Total, row.Parts, false);
            foreach (var (at, _) in RowsOf(frame, value, outputs).Index().Where(row => Disagrees(row.Item)))
            {
                var advice = OfValue(rows) is { } parts
                    ? $"Those of --output-columns {header.Arguments(parts)} do."
                    : "Name all of its parts, and no total. "
                        + $"If it isn't their sum, use --ignore-columns {header.Arguments([value])}.";
                throw frame.Problem(frame[at], $"the outputs don't add up to {header.Quote(value)}. {advice}");
            }

            return;
        }

        // Totals go one at a time, as a total and its only part each equal the other.
        var kept = outputs;
        foreach (var output in outputs.Reverse())
        {
            var others = Array.FindAll(kept, one => one != output);
            bool IsSumOf(int[] parts) => parts.Length > 1 && Totals.AgreeThroughout(
                RowsOf(frame, output, parts).Where(row => !double.IsNaN(row.Total)), asMean: false);
            if (Selections(others, Array.IndexOf(kept, output)).Any(IsSumOf)) kept = others;
        }

        if (outputs.Except(kept).ToArray() is [var sum, ..])
        {
            throw header.Problem(
                $"the output {header.Quote(sum)} is the sum of others, which would then count twice. "
                + $"Use --output-columns {header.Arguments(kept)}.");
        }
    }

    /// <summary>
    /// The subsets to try as a total's parts. A few columns give every subset. Many give only the whole set, and each run of
    /// columns that ends or starts at the total's place.
    /// </summary>
    private static IEnumerable<int[]> Selections(int[] columns, int place) => columns.Length <= MostSearched
        ? Enumerable.Range(1, (1 << columns.Length) - 1).Select(bits => columns.Where((_, at) => (bits >> at) % 2 == 1).ToArray())
        : Enumerable.Range(0, columns.Length + 1).Select(end => columns[Math.Min(end, place)..Math.Max(end, place)])
            .Append(columns);

    private static bool AddUp(Frame frame, int[] parts, int total) =>
        Totals.AgreeThroughout(RowsOf(frame, total, parts), asMean: false);

    /// <summary>
    /// Each row's total and parts. Empty cells of a wide row are skipped, as a batch's rows differ in their paths.
    /// </summary>
    private static IEnumerable<(double Total, double[] Parts)> RowsOf(Frame frame, int total, int[] parts)
    {
        var isWide = frame.Format is ResultsFormat { Wide: true };
        double[] PartsIn(Row row) =>
            [.. parts.Where(part => row.IsFilled(part) || !isWide).Select(part => Amount(frame, row, part))];
        return frame.Rows.Select(row => (Amount(frame, row, total), PartsIn(row)));
    }

    private static double Amount(Frame frame, Row row, int column) =>
        frame.Mark is { } mark ? Numeral.Of(row[column], mark).Value : row[column].RoughNumber;
}
