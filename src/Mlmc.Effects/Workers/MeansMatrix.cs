using System.Text.Json;

namespace Mlmc.Workers;

/// <summary>
/// Reads numbers of a known shape, such as rows × blocks, once every dimension of length 1 is ignored. R drops such dimensions,
/// and adds others around its scalars. Neither can change the order of the numbers.
/// </summary>
internal static class MeansMatrix
{
    /// <summary>The JSON reader refuses anything deeper.</summary>
    private const int MostDepth = 64;

    /// <summary>Reads the value at a bookmark, which is known to be valid JSON.</summary>
    /// <param name="json">The bookmark.</param>
    /// <param name="shape">The length of each dimension, from the outermost.</param>
    /// <param name="store">Takes a row, a number's place in that row, and the number.</param>
    /// <returns>False if it has another shape, or holds anything but finite numbers.</returns>
    public static bool TryRead(Utf8JsonReader json, ReadOnlySpan<int> shape, Action<int, int, double> store)
    {
        var inRow = Product(shape[1..]);
        Span<(int Items, int NumbersBefore)> open = stackalloc (int, int)[MostDepth + 1];
        var (depth, numbers) = (0, 0);
        do
        {
            if (json.TokenType is JsonTokenType.EndArray)
            {
                var (items, held) = (open[depth].Items, numbers - open[depth--].NumbersBefore);
                if (items != 1 && !Has(shape, items, held))
                    return false;
                continue;
            }

            open[depth].Items++;
            if (json.TokenType is JsonTokenType.StartArray)
            {
                open[++depth] = (0, numbers);
                continue;
            }

            if (numbers == shape[0] * inRow || Number(ref json) is not { } mean)
                return false;
            store(numbers / inRow, numbers++ % inRow, mean);
        }
        while (depth > 0 && json.Read());
        return numbers == shape[0] * inRow;
    }

    public static double? Number(ref Utf8JsonReader json) =>
        json.TokenType is JsonTokenType.Number && json.TryGetDouble(out var value) && double.IsFinite(value) ? value : null;

    /// <summary>Whether some dimension has so many items, which hold so many numbers in all.</summary>
    private static bool Has(ReadOnlySpan<int> shape, int items, int held) =>
        !shape.IsEmpty && ((shape[0] == items && Product(shape) == held) || Has(shape[1..], items, held));

    private static int Product(ReadOnlySpan<int> lengths) => lengths.IsEmpty ? 1 : lengths[0] * Product(lengths[1..]);
}
