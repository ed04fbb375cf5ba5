using System.Globalization;
using System.Text;
using FsCheck;
using FsCheck.Xunit;
using Mlmc;
using Mlmc.Results;
using Mlmc.Results.Cells;
using Mlmc.Results.Scenarios;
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
    ];

    private static readonly string[] Splinters =
    [
        "", "\"", ",", ";", "\t", "\n", "\r", " ", ".", "-", "(", "e", "0", "7",
        "999999999999999999", "#N/A", "Total", "scenario", "\uFEFF", "é",
    ];

    [Property]
    public bool Any_bytes_give_a_result_or_a_refusal(byte[] bytes, bool wide) => IsSoundOrRefused(bytes, wide);

    [Property(MaxTest = 2500)]
    public bool A_mutated_file_gives_a_result_or_a_refusal(
        byte sample, (byte At, byte Cut, byte Splinter)[] edits, byte count, bool wide)
    {
        var text = edits.Take(1 + (count % 6)).Aggregate(Samples[sample % Samples.Length], (file, edit) =>
        {
            var at = edit.At % (file.Length + 1);
            return file[..at] + Splinters[edit.Splinter % Splinters.Length] + file[Math.Min(at + (edit.Cut % 4), file.Length)..];
        });
        return IsSoundOrRefused(Encoding.UTF8.GetBytes(text), wide);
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
        var mark = comma ? DecimalMark.Comma : DecimalMark.Point;
        return !Numeral.TryParsePlain(comma ? text.Replace('.', ',') : text, mark, out var value)
            || value == double.Parse(text, NumberStyles.Float, CultureInfo.InvariantCulture);
    }

    private static string[] Rows(int paths, int step, int start, Random random) =>
    [
        .. from scenario in Enumerable.Range(8, 3)
           from rank in Enumerable.Range(0, paths)
           select Invariant($"{scenario},{start + (rank * step)},{(random.NextDouble() - 0.5) * Math.Pow(10, random.Next(9))}\n"),
    ];

    private static ScenarioHalves ReadRows(string[] rows) =>
        Read(Encoding.UTF8.GetBytes("scenario,path,value\n" + string.Concat(rows)), wide: false);

    private static ScenarioHalves Read(byte[] bytes, bool wide) =>
        ResultsReader.Read(
            new MemoryStream(bytes), "runs", new() { Values = ResultValues.Losses, Wide = wide }, CancellationToken.None);

    private static bool IsSoundOrRefused(byte[] bytes, bool wide)
    {
        try
        {
            var halves = Read(bytes, wide);
            return halves.First.Length > 0 && halves.First.Concat(halves.Second).All(double.IsFinite);
        }
        catch (InvalidInputException refusal)
        {
            return refusal.Message.StartsWith("runs", StringComparison.Ordinal) && refusal.Message.Length < 600;
        }
    }
}
