using System.Text;
using System.Text.Json;
using FsCheck;
using FsCheck.Fluent;
using FsCheck.Xunit;
using Mlmc;
using Mlmc.Requests;
using Mlmc.Workers;

namespace Properties;

[Properties(Replay = "(20251018,7)", MaxTest = 1000, QuietOnSuccess = true)]
public class WorkerProtocolProperties
{
    private static readonly byte[][] Splinters =
    [
        [], [0xFF], [0], [0xC3],
        .. """{ } [ ] , : " \ \ud800 - . e999 0 NaN null true "id": "error": "error":"\ud800", "\udc00":1, "means":"""
            .Split(' ').Select(Encoding.UTF8.GetBytes),
    ];

    [Property(MaxTest = 5000)]
    public Property Any_reply_gives_finite_means_or_a_clear_error() =>
        Prop.ForAll(Damaged("""{"id": 7, "means": [[10.2, 11.0], [260.4, -2e1]], "note": "x"}"""), line => HoldsOrExplains(() =>
        {
            double[] means = [double.NaN, double.NaN, double.NaN, double.NaN];
            Reply.Read(line, new(Request(2, 2, 2), 0, 2, Seed: 7), means);
            return means.All(double.IsFinite);
        }));

    [Property(MaxTest = 5000)]
    public Property Any_greeting_gives_usable_limits_or_a_clear_error() =>
        Prop.ForAll(Damaged("""{"protocol": 1, "name": "alm", "outerDimension": 2, "maxPaths": 90}"""), line =>
            HoldsOrExplains(() => Greeting.Parse(line) is { Name.Length: > 0, OuterDimension: >= 0, MaxPaths: >= 1 }));

    [Property]
    public bool Means_arrive_with_every_bit(NonEmptyArray<NormalFloat> values)
    {
        double[] sent = [.. values.Get.Select(value => value.Get)], received = new double[sent.Length];
        var line = JsonSerializer.SerializeToUtf8Bytes(new { id = 7, means = sent.Chunk(1) });
        Reply.Read(line, new(Request(sent.Length, 1, 1), 0, sent.Length, Seed: 7), received);
        return sent.SequenceEqual(received);
    }

    [Property]
    public Property Lines_are_the_same_wherever_the_buffer_ends() =>
        Prop.ForAll(Gen.Elements("a", "é", " ", "\r", "\n").ArrayOf().Select(string.Concat).ToArbitrary(), text =>
        {
            var lines = text.Split('\n');
            var reader = new LineReader(new MemoryStream(Encoding.UTF8.GetBytes(text)), lines.Max(Encoding.UTF8.GetByteCount));
            var read = new List<string>();
            while (reader.Read() is { } line)
                read.Add(Encoding.UTF8.GetString(line.Span));
            return read.SequenceEqual(lines[..^1].Select(line => line.Trim()).Where(line => line != ""));
        });

    [Property]
    public bool Batches_cover_each_row_once_and_keep_to_the_cap(PositiveInt scenarios, PositiveInt paths, PositiveInt cap)
    {
        var batches = WorkerRequest.Split(Request(scenarios.Get, 1, paths.Get), new("w", 1, 5 * cap.Get), (_, first) =>
            (ulong)first);
        return batches.SelectMany(batch => Enumerable.Range(batch.FirstRow, batch.Rows))
                .SequenceEqual(Enumerable.Range(0, scenarios.Get))
            && batches.All(batch => batch.Rows == 1 || (batch.Rows > 1 && batch.Rows * paths.Get <= 5 * cap.Get));
    }

    [Property]
    public bool Quoted_words_come_back_whole(NonNull<string>[] arguments)
    {
        string[] words = ["run", .. arguments.Select(word => word.Get.Replace("\0", ""))];
        var command = string.Join(' ', words.Select(word => $"'{word.Replace("'", @"'\''")}'"));
        return CommandWords.Split(command, windows: false).SequenceEqual(words);
    }

    private static InnerRequest Request(int scenarios, int blocks, long paths) =>
        new(new(1, 0, 1), 0, scenarios, [], blocks, paths, 0, 1);

    // Random bytes seldom get past the first brace, so most cases are a good line with a few splinters in it.
    private static Arbitrary<byte[]> Damaged(string good)
    {
        var edit =
            from at in Gen.Choose(0, good.Length)
            from cut in Gen.Choose(0, 3)
            from splinter in Gen.Elements(Splinters)
            select (At: at, Cut: cut, Splinter: splinter);
        var damaged = Gen.Choose(1, 3).SelectMany(count => edit.ArrayOf(count)).Select(edits => edits.Aggregate(
            Encoding.UTF8.GetBytes(good),
            (line, change) => [.. line.Take(change.At), .. change.Splinter, .. line.Skip(change.At + change.Cut)]));
        return Gen.Frequency((9, damaged), (1, ArbMap.Default.GeneratorFor<byte>().ArrayOf())).ToArbitrary();
    }

    private static bool HoldsOrExplains(Func<bool> parse)
    {
        try
        {
            return parse();
        }
        catch (RunFailedException error)
        {
            return error.Message.StartsWith("Expected ", StringComparison.Ordinal)
                && error.Message.Contains(", but ")
                && !error.Message.Any(char.IsControl);
        }
    }
}
