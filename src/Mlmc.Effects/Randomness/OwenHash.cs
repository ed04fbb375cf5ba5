using Mlmc.Numerics;

namespace Mlmc.Randomness;

/// <summary>Owen's nested scrambling by hashing, after Laine and Karras (2011) and Burley (2020).</summary>
internal static class OwenHash
{
    /// <summary>
    /// Takes a point with its first digit in the lowest bit, where carries run towards the later digits, and returns a word.
    /// A uniform offset and a uniform odd multiplier give any two points the joint law that Owen's scrambling does, and so give
    /// its variance. The two fixed rounds that follow break up the linear pattern among larger sets of points.
    /// </summary>
    public static T Scramble<T>(T reversed, T offset, T multiplier)
        where T : struct, ILane<T>
    {
        var x = T.MultiplyWords(T.AddBits(reversed, offset), multiplier | T.Bits(1));
        x ^= T.MultiplyWords(x, T.Bits(0x05526C56));
        x ^= T.MultiplyWords(x, T.Bits(0x53A22864));

        x = Swap(Swap(Swap(Swap(x, 1, 0x55555555), 2, 0x33333333), 4, 0x0F0F0F0F), 8, 0x00FF00FF);
        return (x >>> 16) | (x << 16);
    }

    private static T Swap<T>(T x, int distance, uint mask)
        where T : struct, ILane<T> => ((x >>> distance) & T.Bits(mask)) | ((x & T.Bits(mask)) << distance);
}
