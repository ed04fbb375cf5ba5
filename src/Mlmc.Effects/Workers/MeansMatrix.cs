using System.Text.Json;

namespace Mlmc.Workers;

/// <summary>
/// Reads means whose shape is rows × blocks, once every dimension of length 1 is ignored. R drops such dimensions, and
/// adds others around its scalars. Neither can change the order of the numbers.
/// </summary>
internal static class MeansMatrix
{
    /// <summary>The JSON reader refuses anything deeper.</summary>
    private const int MostDepth = 64;

    /// <summary>Reads the value at a bookmark, which is known to be valid JSON.</summary>
    /// <returns>False if it has another shape, or holds anything but finite numbers.</returns>
    public static bool TryRead(Utf8JsonReader json, int rows, int blocks, Action<int, int, double> store)
    {
        Span<(int Items, int NumbersBefore)> open = stackalloc (int, int)[MostDepth + 1];
        var (depth, numbers) = (0, 0);
        do
        {
            if (json.TokenType is JsonTokenType.EndArray)
            {
                var (items, held) = (open[depth].Items, numbers - open[depth--].NumbersBefore);
                if (items != 1 && (items, held) != (blocks, blocks) && (items, held) != (rows, rows * blocks))
                    return false;
                continue;
            }

            open[depth].Items++;
            if (json.TokenType is JsonTokenType.StartArray)
            {
                open[++depth] = (0, numbers);
                continue;
            }

            if (numbers == rows * blocks || Number(ref json) is not { } mean)
                return false;
            store(numbers / blocks, numbers++ % blocks, mean);
        }
        while (depth > 0 && json.Read());
        return numbers == rows * blocks;
    }

    public static double? Number(ref Utf8JsonReader json) =>
        json.TokenType is JsonTokenType.Number && json.TryGetDouble(out var value) && double.IsFinite(value) ? value : null;
}
