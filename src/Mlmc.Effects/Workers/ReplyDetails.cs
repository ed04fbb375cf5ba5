using System.Text.Json;

namespace Mlmc.Workers;

/// <summary>
/// Reads the parts and the factors that a worker's greeting promised. In the array of the whole request the blocks of each output
/// follow those of the means, and the factors come last.
/// </summary>
internal static class ReplyDetails
{
    /// <summary>Each number may have been rounded to four digits or four decimals, as R's JSON writers do by default.</summary>
    private const double Rounding = 1e-3, LeastSize = 0.1;

    /// <summary>
    /// The means take precedence, so whatever rounding leaves between them and their parts goes to the largest part.
    /// </summary>
    public static void ReadParts(Utf8JsonReader json, ReadOnlySpan<byte> text, WorkerRequest part, double[] numbers)
    {
        var (outputs, blocks) = (part.Labels.Outputs.Length, part.Request.Blocks);
        if (outputs == 0) return;
        int IndexOf(int row, int block, int output) => part.IndexOf(row, ((output + 1) * blocks) + block);
        void Store(int row, int at, double mean) => numbers[IndexOf(row, at / outputs, at % outputs)] = mean;
        if (!MeansMatrix.TryRead(json, [part.Rows, blocks, outputs], Store))
        {
            throw Mismatch.Of(
                $"\"parts\" with {part.Rows} row(s) of {blocks} block(s) of {outputs} finite number(s) for {part.Description}",
                text,
                "Its greeting names outputs, so each block needs the mean of each.");
        }

        for (var at = 0; at < part.Rows * blocks; at++)
        {
            var (row, block) = Math.DivRem(at, blocks);
            var (sum, size, largest) = (0.0, 0.0, IndexOf(row, block, 0));
            for (var output = 0; output < outputs; output++)
            {
                var place = IndexOf(row, block, output);
                (sum, size) = (sum + numbers[place], size + Math.Abs(numbers[place]) + LeastSize);
                if (Math.Abs(numbers[place]) > Math.Abs(numbers[largest])) largest = place;
            }

            var mean = numbers[part.IndexOf(row, block)];
            if (!(Math.Abs(mean - sum) <= Rounding * size))
            {
                throw Mismatch.Of(
                    $"the parts of block {block + 1} in {part.DescribeRow(row)} to add up to its mean",
                    FormattableString.Invariant($"they give {sum}, and the mean is {mean}"));
            }

            numbers[largest] += mean - sum;
        }
    }

    public static void ReadFactors(Utf8JsonReader json, ReadOnlySpan<byte> text, WorkerRequest part, double[] numbers)
    {
        var (factors, first) = (part.Labels.Factors.Length, (1 + part.Labels.Outputs.Length) * part.Request.Blocks);
        void Store(int row, int factor, double value) => numbers[part.IndexOf(row, first + factor)] = value;
        if (factors > 0 && !MeansMatrix.TryRead(json, [part.Rows, factors], Store))
        {
            throw Mismatch.Of(
                $"\"factors\" with {part.Rows} row(s) of {factors} finite number(s) for {part.Description}",
                text,
                "Its greeting names factors, so each row needs the value of each.");
        }
    }
}
