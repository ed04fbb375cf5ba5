using System.Globalization;
using System.IO.Compression;
using System.Text;
using FsCheck.Xunit;
using Mlmc;
using Mlmc.Reading;

namespace Properties;

/// <summary>
/// One sample, saved in random ordinary ways, gives the same bits. Damaged in random ways, it never gives others.
/// </summary>
[Properties(Replay = "(20240607,1234567)", MaxTest = 1500, QuietOnSuccess = true)]
public class OrdinaryFileProperties
{
    private const int Scenarios = 30, Paths = 4;

    private static readonly decimal[][] Sample = Drawn(new(1));

    private static readonly ScenarioHalves Clean = Read(Encoding.UTF8.GetBytes("scenario,value\n" + string.Concat(
        Sample.SelectMany((paths, j) => paths.Select(value => FormattableString.Invariant($"{j},{value}\n"))))), isWide: false);

    [Property]
    public void Every_ordinary_form_gives_the_same_bits(FsCheck.DoNotSize<int> seed)
    {
        var form = new Form(new(seed.Item));
        AssertClean(form, form.Rows(), mayRefuse: false);
    }

    [Property]
    public void No_damage_gives_another_number(FsCheck.DoNotSize<int> seed)
    {
        var random = new Random(seed.Item);
        var form = new Form(random);
        var rows = form.Rows();

        // The first or last scenario of a numbering can be lost unseen, unless the user gives their number.
        var inner = rows.FindAll(row => row.Scenario is > 0 and < Scenarios - 1);
        var row = inner[random.Next(inner.Count)];
        var (at, value) = (rows.IndexOf(row), row.Cells.Count - 1 - random.Next(form.IsWide ? Paths : 1));
        string[] spoilt = ["", "NaN", "#N/A", "ERROR", "999999", "-9999", "12%", "1.2.3", "about 5", "\"7", "1e999", "--", "."];
        var statistic = random.GetItems(["Total", "Mean loss", "VaR 99.5%", "StdErr"], 1)[0];
        switch (random.Next(9))
        {
            case 0: rows.RemoveAt(at); break;
            case 1: rows.Insert(random.Next(rows.Count), row); break;
            case 2: rows.RemoveAll(one => one.Scenario == row.Scenario); break;
            case 3: row.Cells.RemoveAt(value); break;
            case 4: rows.Insert(random.Next(1, rows.Count + 1), new(-1, [$"scenario {Scenarios + 1} crashed"])); break;
            case 5: rows.AddRange([.. rows]); break;
            case 6: rows.Insert(random.Next(rows.Count + 1), form.Renamed(row, statistic)); break;
            default: row.Cells[value] = spoilt[random.Next(spoilt.Length)]; break;
        }

        AssertClean(form, rows, mayRefuse: true);
    }

    private static void AssertClean(Form form, List<DataRow> rows, bool mayRefuse)
    {
        var text = form.Text(rows);
        var failure = Record.Exception(() =>
        {
            var found = Read(form.Bytes(text), form.IsWide);
            Assert.Equal([Clean.First, Clean.Second], [found.First, found.Second]);
        });
        Assert.True(failure is null || (mayRefuse && failure is InvalidInputException), $"{failure?.Message}\n{text}");
    }

    private static decimal[][] Drawn(Random random) =>
    [
        .. Enumerable.Range(0, Scenarios).Select(_ => random.Next(-100_000, 300_000))
            .Select(loss => Enumerable.Range(0, Paths).Select(_ => (loss + random.Next(-40_000, 40_000)) / 100m).ToArray()),
    ];

    private static ScenarioHalves Read(byte[] bytes, bool isWide) =>
        ResultsReader.Read(new MemoryStream(bytes), "runs", new() { Values = ResultValues.Losses, Wide = isWide }, default);

    private sealed record DataRow(int Scenario, List<string> Cells);

    /// <summary>The choices that a tool or a person makes when saving a file.</summary>
    private sealed class Form
    {
        private readonly Random random;
        private readonly string separator, namePattern, numberPattern;
        private readonly NumberFormatInfo numbers;
        private readonly bool hasPaths, hasIndex, hasDate;

        public Form(Random random)
        {
            this.random = random;
            (IsWide, hasPaths, hasIndex, hasDate) = (Toss(), Toss(), Toss(), Toss());
            separator = Pick(",", ";", "\t", "|", " ", "   ", ", ");
            namePattern = Pick("{0}", "S{0}", "run_{0:000}", "{0:0.0}");
            numberPattern = Pick("0.00", "0.##", "0.000000E+00", "#,##0.00", "0.00;(0.00)");
            numbers = separator is ";" or "\t" && Toss()
                ? new() { NumberDecimalSeparator = ",", NumberGroupSeparator = "." }
                : NumberFormatInfo.InvariantInfo;
        }

        public bool IsWide { get; }

        public List<DataRow> Rows()
        {
            DataRow Row(int j, IEnumerable<string> cells) => new(j, [string.Format(numbers, namePattern, j + 1), .. cells]);
            DataRow[] rows =
            [
                .. Sample.SelectMany((paths, j) => IsWide
                    ? [Row(j, paths.Select(Number))]
                    : paths.Select((value, k) => Row(j, hasPaths ? [$"{k + 1}", Number(value)] : [Number(value)]))),
            ];
            if ((IsWide || hasPaths) && Toss()) random.Shuffle(rows);
            foreach (var (at, row) in rows.Index()) row.Cells.InsertRange(0, Leading($"{at}", "2026-12-31"));
            return [.. rows];
        }

        public DataRow Renamed(DataRow row, string name) =>
            new(-1, [.. row.Cells.Select((cell, at) => at == Leading("", "").Length ? name : cell)]);

        public string Text(List<DataRow> rows)
        {
            var (series, isQuoted, end) = (Pick("path_", "V", ""), Toss(), Pick("\n", "\r\n", "\r"));
            string[] names = IsWide ? [.. Enumerable.Range(1, Paths).Select(k => $"{series}{k}")]
                : hasPaths ? ["path", "value"] : ["value"];
            var header = ((string[])[.. Leading("index", "date"), Pick("scenario", "Scenario_ID"), .. names])
                .Select(name => isQuoted ? name.ToUpperInvariant() : name);
            string Cell(string cell) => cell is not ['"', ..] && (isQuoted || cell.Contains(separator[0])) ? $"\"{cell}\"" : cell;
            string Line(IEnumerable<string> cells) => string.Join(separator, cells.Select(Cell));
            List<string> lines = [Line(header), .. rows.Select(row => Line(row.Cells))];
            string[] fillers = ["", "# half way, \"so far", separator is [' ', ..] ? " " : separator + separator];
            foreach (var filler in fillers.Where(_ => Toss()))
                lines.Insert(random.Next(lines.Count + 1), filler);
            if (Toss())
                lines.Insert(0, Pick("Year-end results", "Run 7 of 2026, by scenario", "% exported 31.12.2026", "Résultats; v2"));
            return string.Join(end, lines) + end;
        }

        public byte[] Bytes(string text)
        {
            var encoding = Pick(new UTF8Encoding(false), Encoding.UTF8, Encoding.Unicode, Encoding.Latin1);
            var (bytes, packed) = ((byte[])[.. encoding.GetPreamble(), .. encoding.GetBytes(text)], new MemoryStream());
            using (var gzip = new GZipStream(packed, CompressionLevel.Fastest)) gzip.Write(bytes);
            return Toss() ? bytes : packed.ToArray();
        }

        private string[] Leading(string index, string date) =>
            [.. hasIndex ? [index] : Array.Empty<string>(), .. hasDate ? [date] : Array.Empty<string>()];

        private string Number(decimal value) => value.ToString(numberPattern, numbers);

        private bool Toss() => random.Next(2) == 0;

        private T Pick<T>(params T[] choices) => choices[random.Next(choices.Length)];
    }
}
