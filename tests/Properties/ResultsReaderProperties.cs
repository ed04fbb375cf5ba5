using System.Globalization;
using System.IO.Compression;
using System.Text;
using FsCheck;
using FsCheck.Xunit;
using Mlmc;
using Mlmc.Reading;
using Mlmc.Reading.Cells;
using static System.FormattableString;

namespace Properties;

[Properties(Replay = "(20240607,1234567)", MaxTest = 500, QuietOnSuccess = true)]
public class ResultsReaderProperties
{
    private static readonly string[] Samples =
    [
        "scenario,path,value\n1,1,2.5\n1,2,\"1,200.5\"\n2,2,-3\n2,1,4e2\n",
        "Title;;\r\nscenario;value\r\ns1;1.234\r\ns1;(2,5)\r\ns2;3 €\r\ns2;4\r\nTotal;9\r\n",
        "id\t1\t2\t3\tMean\n1\t2.5\t3\t4\t3\n2\t5\t6\t8\t6\n",
        "scenario,p1,p2\na1,1,5\na2,3,4\n",
        "a1,1.5,5\na2,3,4\na3,0,1\n",
        "# run 7\n# scenario path value\n1.0e+00 1 2.5D+00\n1.0e+00 2-3.1-104\n2 1 3\n2 2 4\nEND\n",
        "\"V1\" \"V2\"\n\"1\" 1,5 2\n\"2\" 3 4,5\n",
        "0,1,2\n1.5,2,3\n-4,5,6\n7,8,9.5\n",
        "loss\n1.5\n-2\n3e2\n",
        ",value,value,se,se\npath,1,2,1,2\nscenario,,,,\n1,2.5,3,1,1\n2,4,5,1,1\nAll,3,4,1,1\n",
        "scenario,risk,w,value\n1,All,0.2,5\n1,FX,0.2,2\n2,All,0.8,7\n2,FX,0.8,3\n",
        "NUMLINES,2\n!,SCENARIO,PATH,VALUE\n*,1,-1,2.5\n*,1,1,3\n*,1,2,4\n##END##\n",
        ",sim,risk,p1,p2\n0,1,All,1.5,2\n1,2,All,3,4\n2,1,FX,5,6\n3,2,FX,7,8\n",
        "   p1  p2\nscenario\n1 1.5 2\n2 3.0 4\n3 5.0 6\nVaR 7.0 8\n",
        "x1,x2,loss\n1.5,9,5\n2.5,1,7\n3.5,4,2\n4.5,2,8\n5.5,7,1\n6.5,3,9\n7.5,8,4\n8.5,5,6\n",
    ];

    private static readonly string[] Splinters =
    [
        "", "\"", ",", ";", "\t", "\n", "\r", " ", ".", "-", "(", "e", "0", "7",
        "999999999999999999", "#N/A", "Total", "scenario", "\uFEFF", "é", "#", "# ", "  ", "D", "path", "value", "\n\n",
    ];

    private static readonly ResultsFormat Long = new() { Values = ResultValues.Losses }, Wide = Long with { Wide = true };

    private static readonly ResultsFormat[] Formats =
    [
        Long, Long, Wide, Wide, Wide with { ScenarioColumn = "none" }, Wide with { ScenarioColumn = "column2" },
        Long with { ScenarioColumn = "none", PathColumn = "none" }, Long with { Decimal = DecimalMark.Comma },
        Long with { ScenarioColumn = "column1", ValueColumn = "column3" },
        Long with { WeightColumn = "w", Where = [("risk", "All")] },
    ];

    [Property]
    public bool Any_bytes_give_a_result_or_a_refusal(byte[] bytes, byte format) => IsSoundOrRefused(bytes, format);

    [Property(MaxTest = 3000)]
    public bool A_mutated_array_gives_a_result_or_a_refusal(bool byColumn, byte type, (byte At, byte To)[] edits, byte count)
    {
        string[] types = ["'<f8'", "'>f4'", "'<i2'", "'|u1'", "[('scenario', '<i4'), ('value', '<f4')]"];
        var size = new[] { 8, 4, 2, 1, 8 }[type % 5];
        var shape = type % 5 < 4 ? "(3, 2)" : "(6,)";
        var header = $"{{'descr': {types[type % 5]}, 'fortran_order': {byColumn}, 'shape': {shape}}}";
        byte[] bytes =
            [0x93, .. "NUMPY"u8, 1, 0, (byte)header.Length, 0, .. Encoding.ASCII.GetBytes(header), .. new byte[6 * size]];
        foreach (var (at, to) in edits.Take(count % 3))
            bytes[at % bytes.Length] = to % 2 == 0 ? to : (byte)('0' + (to / 2 % 10));
        return IsSoundOrRefused(bytes, format: 2);
    }

    [Property(MaxTest = 1000)]
    public void A_cut_or_damaged_gzip_file_is_refused_or_read_right(int seed, bool cut)
    {
        var random = new Random(seed);
        var rows = Rows(paths: 20, step: 1, start: 1, random);
        var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
            gzip.Write(Encoding.UTF8.GetBytes("scenario,path,value\n" + string.Concat(rows)));
        var bytes = packed.ToArray();
        var at = random.Next(bytes.Length);
        bytes[at] ^= (byte)(1 << random.Next(8));
        var failure = Record.Exception(() => Assert.Equal(ReadRows(rows).First, Read(cut ? bytes[..at] : bytes, Long).First));
        Assert.True(failure is InvalidInputException || (failure is null && !cut), failure?.ToString());
    }

    [Property(MaxTest = 300)]
    public void Every_way_to_write_a_matrix_gives_the_same_halves(
        int seed, byte separator, byte form, bool hasHeader, bool hasNames)
    {
        var random = new Random(seed);
        var (scenarios, paths) = (random.Next(2, 150), random.Next(2, 9));
        var matrix = Enumerable.Range(0, scenarios).Select(_ => random.Next(3200) + 0.5)
            .Select(loss => Enumerable.Range(0, paths).Select(_ => (random.Next(-400, 400) + loss) / 16).ToArray())
            .ToArray();
        var (mark, style) = (new[] { ",", " ", "\t", ";", "   " }[separator % 5], new[] { "R", "e18", "F6" }[form % 3]);
        var header = string.Join(mark, Enumerable.Range(1, paths).Select(path => $"V{path}"));
        var text = "# night run\n" + (hasHeader ? $"{(hasNames ? $"id{mark}" : "")}{header}\n" : "")
            + string.Concat(matrix.Select((row, j) => (hasNames ? $"{j}{mark}" : "")
                + $"{string.Join(mark, row.Select(value => value.ToString(style, CultureInfo.InvariantCulture)))}\n"));
        var expected = ReadRows([.. matrix.SelectMany((row, j) => row.Select((value, k) => Invariant($"{j},{k},{value}\n")))]);
        var found = Read(Encoding.UTF8.GetBytes(text), Wide);
        Assert.Equal([expected.First, expected.Second], [found.First, found.Second]);
    }

    [Property(MaxTest = 20_000)]
    public bool A_mutated_file_gives_a_result_or_a_refusal(
        byte sample, (byte At, byte Cut, byte Splinter)[] edits, byte count, byte format)
    {
        var text = edits.Take(1 + (count % 6)).Aggregate(Samples[sample % Samples.Length], (file, edit) =>
        {
            var at = edit.At % (file.Length + 1);
            return file[..at] + Splinters[edit.Splinter % Splinters.Length] + file[Math.Min(at + (edit.Cut % 4), file.Length)..];
        });
        return IsSoundOrRefused(Encoding.UTF8.GetBytes(text), format);
    }

    [Property(MaxTest = 200)]
    public bool The_order_of_rows_changes_no_bit(PositiveInt paths, PositiveInt step, int start, int seed)
    {
        var random = new Random(seed);
        var rows = Rows(paths.Get, step.Get, start, random);
        var sorted = ReadRows(rows);
        random.Shuffle(rows);
        var shuffled = ReadRows(rows);
        return sorted.First.SequenceEqual(shuffled.First) && sorted.Second.SequenceEqual(shuffled.Second);
    }

    [Property(MaxTest = 200)]
    public void A_lost_or_doubled_row_is_named(PositiveInt paths, PositiveInt step, int start, int seed, bool lose)
    {
        var random = new Random(seed);
        var rows = Rows(paths.Get + 1, step.Get, start, random);
        random.Shuffle(rows);
        var cells = rows[0].Split(',');
        var refusal = Assert.Throws<InvalidInputException>(() => ReadRows(lose ? rows[1..] : [.. rows, rows[0]]));
        Assert.Contains($"scenario '{cells[0]}': path {cells[1]} is {(lose ? "missing" : "repeated")}", refusal.Message);
    }

    [Property(MaxTest = 5000)]
    public bool A_plain_number_reads_as_the_runtime_reads_it(byte[] keys, bool comma)
    {
        var text = string.Concat(keys.Take(40).Select(key => "01234567890123456789012345678900.-e "[key % 36]));
        var read = Numeral.Plain(Cell.Of(comma ? text.Replace('.', ',') : text), comma ? DecimalMark.Comma : DecimalMark.Point);
        return read is { } value
            ? value == double.Parse(text, NumberStyles.Float, CultureInfo.InvariantCulture)
            : !System.Text.RegularExpressions.Regex.IsMatch(text, @"^-?[0-9]+(\.[0-9]+)?$");
    }

    private static string[] Rows(int paths, int step, int start, Random random) =>
    [
        .. from scenario in Enumerable.Range(8, 3)
           from rank in Enumerable.Range(0, paths)
           select Invariant($"{scenario},{start + (rank * step)},{(random.NextDouble() - 0.5) * Math.Pow(10, random.Next(9))}\n"),
    ];

    private static ScenarioHalves ReadRows(string[] rows) =>
        Read(Encoding.UTF8.GetBytes("scenario,path,value\n" + string.Concat(rows)), Long);

    private static ScenarioHalves Read(byte[] bytes, ResultsFormat format) =>
        ResultsReader.Read(new MemoryStream(bytes), "runs", format, CancellationToken.None);

    private static bool IsSoundOrRefused(byte[] bytes, byte format)
    {
        try
        {
            var halves = Read(bytes, Formats[format % Formats.Length]);
            return halves.First.Length > 0 && halves.First.Concat(halves.Second).All(double.IsFinite);
        }
        catch (InvalidInputException refusal)
        {
            return refusal.Message.StartsWith("runs", StringComparison.Ordinal) && refusal.Message.Length < 1500;
        }
    }
}
