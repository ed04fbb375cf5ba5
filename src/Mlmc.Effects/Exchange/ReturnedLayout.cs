using Mlmc.Results.Bytes;
using Mlmc.Results.Cells;
using Mlmc.Results.Columns;

namespace Mlmc.Exchange;

/// <summary>Where a results file keeps its values, and the order's own columns that it echoes.</summary>
internal sealed class ReturnedLayout
{
    /// <summary>An echoed factor may have been rounded to four digits or four decimals.</summary>
    private const double EchoTolerance = 1e-3;

    private readonly ScenarioTable table;
    private readonly HashSet<int> ignored;
    private readonly (int Column, int Factor)[] echoes;

    public ReturnedLayout(TableFile file, OrderReturns returns, ResultsFormat format, ImmutableArray<string> outputColumns)
    {
        table = returns.Table;
        Map = format.Wide ? Wide(file, returns, format) : ColumnMap.Find(file.Table.Top, file.Separation, format);
        Names = Map.Scenario ?? throw new UnreadableException("the results must name their scenarios, as the order does.");
        Outputs = [.. outputColumns.Select(name => Map.Header.Demand(name, "output-columns")).DefaultIfEmpty(Map.Values[0])];
        if (Outputs.Distinct().Count() < Outputs.Length) throw new UnreadableException("--output-columns names a column twice.");

        ignored = [.. Map.Ignored.Except(Outputs)];
        var factors = ignored.Select(column => (Column: column, Factor: table.Factors.IndexOf(Map.Header.Name(column))));
        echoes = [.. factors.Where(echo => echo.Factor >= 0)];
        int? Headed(Func<string, bool> isIt) => factors.Where(one => one.Factor < 0 && isIt(Map.Header.Name(one.Column)))
            .Select(one => (int?)one.Column).FirstOrDefault();
        Error = format.Wide || Map.Path is not null ? null : Headed(NamesStandardError);
        (Seed, Paths) = (Headed(name => Label.Key(name) == "seed"), Headed(name => Label.Key(name) == "paths"));
    }

    public ColumnMap Map { get; }

    public int Names { get; }

    /// <summary>In a line for one path or one mean, the columns that add up to its value.</summary>
    public int[] Outputs { get; }

    /// <summary>The column of standard errors, if each line is a mean.</summary>
    public int? Error { get; }

    public int? Seed { get; }

    public int? Paths { get; }

    /// <summary>The columns of a wide line's paths. Without a header, a line may be longer than the first.</summary>
    public List<int> PathsIn(Row row) =>
        [.. Enumerable.Range(0, row.Width).Where(column => column >= Map.Values[0] && !ignored.Contains(column))];

    /// <summary>Whether every factor that the line echoes is that of a row of the table.</summary>
    public bool Echoes(Row line, int row) =>
        Array.TrueForAll(echoes, echo => !Differs(line, echo.Column, table, echo.Factor, row));

    /// <summary>A word such as sigma or error alone may head something else, and a wrong guess would set the noise.</summary>
    private static bool NamesStandardError(string header) =>
        Label.Key(header) is "stderr" or "standarderror" or "stderror" or "se";

    /// <summary>Either decimal mark will do, as the file may not have shown its own yet.</summary>
    private static bool Differs(Row line, int column, ScenarioTable table, int factor, int row)
    {
        var wanted = table.Columns[factor][row];
        var found = line.StoredNumber(column) is { } stored ? new(stored, stored) : Numeral.Parse(line[column]);
        bool IsNear(double value) => Math.Abs(value - wanted) <= EchoTolerance * (Math.Abs(wanted) + 0.1);
        return found.IsNumber && !IsNear(found.WithPoint) && !IsNear(found.WithComma);
    }

    /// <summary>Without a header, the first column has the names.</summary>
    private static ColumnMap Wide(TableFile file, OrderReturns returns, ResultsFormat format)
    {
        var name = format.ScenarioColumn ?? "scenario";
        var written = Preamble.Tidied(file.Table.Top, file.Separation, format).Find(row => TableHeader.Has(row, name));
        var header = written is null ? null : new TableHeader(written, IsWritten: true);
        var names = header?.Demand(name, "scenario-column") ?? 0;
        var first = file.Table.Top.FirstOrDefault(row => !row.IsComment && returns.RowNamed(row[names]) is not null)
            ?? throw new UnreadableException("no row starts with the name of a scenario.");
        header ??= new(first, IsWritten: false);

        // R heads both factors and paths V1, V2, so a factor's name alone doesn't make an echo.
        var (table, place) = (returns.Table, returns.RowNamed(first[names]).GetValueOrDefault());
        bool IsEcho(int column) =>
            table.Factors.IndexOf(header.Name(column)) is >= 0 and var factor && !Differs(first, column, table, factor, place);
        bool IsExtra(string title) => OrderFile.OwnColumns.Contains(title) || format.Where.Any(one => one.Column == title)
            || HeaderWords.NameStandardErrors(title) || Label.StartsWithStatistic(title);
        var paths = Enumerable.Range(0, header.Row.Width)
            .Where(column => column > names && !(header.IsWritten && (IsEcho(column) || IsExtra(header.Name(column)))));
        return new(Wide: true, header, names, Path: null, [.. paths.DefaultIfEmpty(header.Row.Width)]);
    }
}
