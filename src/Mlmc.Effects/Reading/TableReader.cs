using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Mlmc.Reading.Cells;
using Mlmc.Reading.Frames;

namespace Mlmc.Reading;

/// <summary>Reads a scenario table: a row for each scenario, with its name, its factors and its labels.</summary>
internal static partial class TableReader
{
    /// <summary>A file may have this many rows and columns beyond the table's own, such as titles and names.</summary>
    private const int SpareRows = 200, SpareColumns = 100;

    /// <exception cref="InvalidInputException">The format or the file can't be used.</exception>
    public static ScenarioTable Read(Stream stream, string name, TableFormat format, CancellationToken cancellation)
    {
        string? Excess(long rows, int width)
        {
            var fewestRows = format.Where.Count > 0 ? 1 : rows - SpareRows;
            var fewestFactors = width - SpareColumns - format.IgnoreColumns.Count;
            return ScenarioTable.SizeProblem(fewestRows, fewestFactors) is { } problem ? $"the table {problem}." : null;
        }

        FrameFile file = new(format, [format.ScenarioColumn ?? "scenario"], IsMatrix: false)
        {
            Excess = Excess,
            Fits = FrameFile.HoldsNumbers,
        };
        return file.Read(stream, name, frame => Read(frame, name, format), cancellation);
    }

    private static ScenarioTable Read(Frame frame, string name, TableFormat format)
    {
        var (header, roles) = (frame.Header, new ColumnRoles(frame));
        int[] proxy = roles.Claim(format.ProxyColumn, "proxy-column", ColumnRole.Proxy) is { } own ? [own] : [];
        int[] weights = roles.Claim(format.WeightColumn, "weight-column", ColumnRole.Weight) is { } given ? [given] : [];
        var insisted = roles.ClaimAll(format.FactorColumns, "factor-columns", ColumnRole.Factor);
        var worded = roles.ClaimAll(format.LabelColumns, "label-columns", ColumnRole.Label);
        frame = ScenarioRows.Of(ResultRows.WithNames(frame, roles), roles, [.. insisted, .. proxy, .. weights]);

        // A column that --where has made constant still reaches the order, but tells no scenario from another.
        int[] filters =
            [.. RowFilter.Columns(header, format).Where(column => roles.IsOpen(column) && ColumnRoles.IsConstant(frame, column))];
        roles.Offer(filters, ColumnRole.Filter);
        int[] factors = [.. roles.Open.Where(column => ScenarioRows.HoldsNumbers(frame, column)).Union(insisted).Order()];
        int[] labelled = [.. roles.Open.Except(factors).Union(worded).Order()];
        if (factors is []) throw header.Problem("there is no column of factors.");
        if (ScenarioTable.SizeProblem(frame.Count, factors.Length) is { } excess)
            throw new UnreadableException($"the table {excess}.");

        double[] Numbers(int column) => new Amounts(frame) { IsFactor = true }.Read([column]);
        string Heading(int column) => Words.DemandLegible(header.Name(column), header.Written?.Number ?? 0);
        var columns = Array.ConvertAll(factors, Numbers);
        foreach (var (at, column) in factors.Index().Where(one => weights is [] && !insisted.Contains(one.Item)))
            DemandNoWeights(header, column, columns[at]);
        var labels = Array.ConvertAll([.. labelled, .. filters], column => LabelsOf(frame, column, Heading(column)));
        roles.Offer(factors, ColumnRole.Factor);
        foreach (var (at, column) in labelled.Index())
            roles.Assign(column, labels[at].IsCategorical ? ColumnRole.Category : ColumnRole.Label);

        var probabilities = weights is [] ? null : new Amounts(frame).Read(weights);
        int[] ordered = [.. factors.Concat(labelled).Concat(filters).Order()];
        string[] description =
        [
            .. frame.Description, .. frame.Names is null ? ["rows named by their numbers from 1"] : Array.Empty<string>(),
            NamedRole.Describe(roles.Listed), .. probabilities is null ? [] : new[] { Describe(probabilities) },
        ];
        ScenarioTable table = new(
            name, [.. factors.Select(Heading)], columns, ScenarioRows.NamesOf(frame), proxy.Select(Numbers).FirstOrDefault())
        {
            Labels = [.. labels],
            Text = new([.. ordered.Select(Heading)], row => LineOf(frame, frame[row], ordered, factors)),
            Roles = roles.Listed,
            Description = string.Join("; ", description),
        };
        return probabilities is null ? table.Checked() : table.Checked().WithWeights(probabilities);
    }

    /// <summary>
    /// Describes the weights. Only this shows the user that some were rounded to 0, or that the table is an extract.
    /// </summary>
    private static string Describe(double[] weights) => FormattableString.Invariant(
        $"the weights add up to {weights.Sum():G6} before scaling, and {weights.Count(weight => weight == 0):N0} of them are 0");

    private static void DemandNoWeights(Header header, int column, double[] values)
    {
        var (least, most, sum) = (values.Min(), values.Max(), values.Sum());
        var addsUpToOne = Math.Abs(sum - 1) < 1e-3 && most < 1;
        if (least >= 0 && least < most && (WeightWord().IsMatch(Words.Key(header.Name(column))) || addsUpToOne))
        {
            throw header.Problem(
                $"{header.Quote(column)} looks like weights. If it holds the rows' probabilities, use "
                + $"--weight-column {header.Argument(column)}. If it is a factor, use "
                + $"--factor-columns {header.Arguments([column])}. "
                + $"If it plays no part, use --ignore-columns {header.Arguments([column])}.");
        }
    }

    private static LabelColumn LabelsOf(Frame frame, int column, string name)
    {
        Dictionary<string, int> codes = [];
        int CodeOf(Row row) => Words.DemandLegible(row.Text(column), row.Number) is var label && codes.TryAdd(label, codes.Count)
            ? codes.Count - 1
            : codes[label];
        int[] rows = [.. frame.Rows.Select(CodeOf)];
        return new(name, [.. codes.Keys], rows);
    }

    /// <summary>
    /// A row's cells for an order. They keep their text, except that a number in a local spelling,
    /// such as 1.234,5 or 5%, is written plainly.
    /// </summary>
    private static string LineOf(Frame frame, Row row, int[] columns, int[] factors)
    {
        var (line, mark) = (new StringBuilder(), frame.Mark ?? DecimalMark.Point);
        foreach (var column in columns)
        {
            var text = row.Text(column);
            var isNumber = Array.BinarySearch(factors, column) >= 0 && Amounts.Flag(row[column]) is null;
            line.Append(',').Append(
                !isNumber ? CsvText.Cell(text)
                : row[column].Stored is not null || Numeral.Plain(row[column], mark) is not null ? text.Replace(',', '.')
                : Numeral.Of(row[column], mark).Value.ToString(CultureInfo.InvariantCulture));
        }

        return line.ToString();
    }

    [GeneratedRegex("^(lr|wt|prob|proba|probability|likelihoodratio|.*(weights?|wgt|gewicht)|(scenario|path)prob(ability)?)$")]
    private static partial Regex WeightWord();
}
