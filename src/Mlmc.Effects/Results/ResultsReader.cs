using System.Text;
using Mlmc.Estimation;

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
            var count = Completeness.ValuesPerScenario(ledger.Scenarios, format.Scenarios);
            string[] description = [source.Description, .. values.Description, layout.Description, .. body.Description];
            return Halve(ledger.Ranked(values.Conclude()), count, format, name, body.Rows, string.Join("; ", description));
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
        IEnumerable<QuarterSums> scenarios, long values, ResultsFormat format, string name, long rows, string description)
    {
        // Pairs go to the halves in turn: ranks 0 and 1, modulo 4, make the first. Two values are a half each.
        var firstValues = values == 2 ? 1 : (values / 4 * 2) + Math.Min(values % 4, 2);
        var secondValues = values - firstValues;
        List<double> first = [], second = [], means = [];
        List<double>[] quarters = [[], [], [], []];
        foreach (var sums in scenarios)
        {
            var (one, other) = values == 2 ? (sums[0], sums[1]) : (sums[0] + sums[1], sums[2] + sums[3]);
            first.Add(format.Loss(one.Over(firstValues)));
            second.Add(secondValues == 0 ? first[^1] : format.Loss(other.Over(secondValues)));
            means.Add((one + other).Over(values));
            for (var quarter = 0; quarter < 4; quarter++)
                quarters[quarter].Add(sums[quarter].Over(1));
        }

        var shares = SharedNoise.IsEvident([.. means], [.. quarters.Select(sums => sums.ToArray())], values);
        var paths = format.PathsPerValue;
        return new(
            name, rows, values * paths, firstValues * paths, secondValues * paths, [.. first], [.. second], shares, description);
    }
}
