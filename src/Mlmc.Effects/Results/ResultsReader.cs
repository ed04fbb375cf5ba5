using System.Text;
using Mlmc.Estimation;
using Mlmc.Numerics;

namespace Mlmc.Results;

/// <summary>Reads a results file in one pass.</summary>
internal static class ResultsReader
{
    private const int OpeningBytes = 1 << 16;

    static ResultsReader() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    /// <summary>Reads CSV, TSV or xlsx, told apart by content. The stream needn't be seekable, and is left open.</summary>
    /// <exception cref="InvalidInputException">The format or the file can't be used.</exception>
    public static ScenarioHalves Read(Stream stream, string name, ResultsFormat format, CancellationToken cancellation)
    {
        if (format.Faults().ToImmutableArray() is { IsEmpty: false } faults)
            throw new InvalidInputException(faults);
        try
        {
            using var source = Open(stream, format, cancellation);
            using var table = new Table(source.Rows());
            var layout = format.Wide ? WideLayout.Find(table.Top, format) : LongLayout.Find(table.Top, format);
            var values = new ValueReader(format.Decimal, source.SeparatesByCommas);
            var body = new Body(layout, values);
            foreach (var row in table.RowsFrom(layout.FirstRow))
                body.Read(row);

            var ledger = body.Finish();
            var count = Completeness.ValuesPerScenario(ledger, format.Scenarios);
            string[] description = [source.Description, .. values.Description, layout.Description, .. body.Description];
            var halves = Halve(ledger, values.Conclude(), count, format, name, body.Rows, string.Join("; ", description));
            return halves with { IgnoredWeights = layout.IgnoredWeights };
        }
        catch (UnreadableException problem)
        {
            throw problem.In(name);
        }
        catch (IOException failure)
        {
            throw new InvalidInputException($"{name} can't be read: {failure.Message}", failure);
        }
    }

    private static IRowSource Open(Stream stream, ResultsFormat format, CancellationToken cancellation)
    {
        var buffer = new byte[OpeningBytes];
        var opening = buffer.AsMemory(0, stream.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false));
        return opening.Span switch
        {
            [0x50, 0x4B, 3, 4, ..] => Workbook.Open(opening.Span, stream, format, cancellation),
            [0xD0, 0xCF, 0x11, 0xE0, ..] =>
                throw new UnreadableException("it is an xls workbook, or has a password. Save it as plain xlsx or CSV."),
            [0x1F, 0x8B, ..] => throw new UnreadableException("it is compressed with gzip. Unpack it, or pipe it through zcat."),
            _ when format.Sheet is not null => throw new UnreadableException("it is text, with no sheets. Leave out --sheet."),
            _ => new DelimitedText(new DecodedText(opening, stream, cancellation)),
        };
    }

    private static ScenarioHalves Halve(
        ScenarioSums ledger, DecimalMark mark, long values, ResultsFormat format, string name, long rows, string description)
    {
        // Pairs go to the halves in turn: ranks 0 and 1, modulo 4, make the first. Two values are a half each.
        var firstValues = values == 2 ? 1 : (values / 4 * 2) + Math.Min(values % 4, 2);
        var secondValues = values - firstValues;
        var order = ledger.Names.Order();
        var (first, second, keys) = (new double[order.Length], new double[order.Length], new ulong[order.Length]);
        foreach (var (at, index) in order.Index())
        {
            var sums = ledger.Ranked(index, mark);
            var (one, other) = values == 2 ? (sums[0], sums[1]) : (sums[0] + sums[1], sums[2] + sums[3]);
            first[at] = format.Loss(one.Over(firstValues));
            second[at] = secondValues == 0 ? first[at] : format.Loss(other.Over(secondValues));
            foreach (var letter in ledger.Names[index])
                keys[at] = new StableHash(keys[at]).With(letter).State;
        }

        var step = (order.Length / SharedNoise.AmpleScenarios) + 1;
        var shares = SharesNoise([.. order.Where((_, at) => at % step == 0).Select(index => ledger.Ranked(index, mark))], values);
        var paths = format.PathsPerValue;
        return new(
            name, rows, values * paths, firstValues * paths, secondValues * paths, first, second, keys, shares, description);
    }

    private static bool SharesNoise(QuarterSums[] scenarios, long values) => SharedNoise.IsEvident(
        Array.ConvertAll(scenarios, sums => (sums[0] + sums[1] + sums[2] + sums[3]).Over(values)),
        [.. Enumerable.Range(0, 4).Select(quarter => Array.ConvertAll(scenarios, sums => sums[quarter].Over(1)))],
        values);
}
