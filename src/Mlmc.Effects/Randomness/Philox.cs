using System.Runtime.CompilerServices;
using Mlmc.Compilation;
using Mlmc.Numerics;
using Word = Mlmc.Numerics.Scalar<ulong>;

namespace Mlmc.Randomness;

/// <summary>Philox4x32-10, of Salmon, Moraes, Dror and Shaw (2011): four random words for each counter and key.</summary>
internal static class Philox
{
    /// <summary>The arguments of <see cref="Routine"/>: the counter's two rows, and bits to set in its low half.</summary>
    public const int LowArgument = 0, HighArgument = 1, CallArgument = 2;

    /// <summary>The first of the four rows of words, and the first of the round keys.</summary>
    public const int WordArguments = 3, KeyArguments = 7;

    public const int ArgumentCount = KeyArguments + (2 * Rounds);

    private const int Rounds = 10;
    private const uint FirstKeyStep = 0x9E3779B9, SecondKeyStep = 0xBB67AE85;

    /// <summary>
    /// The vector routine. It leaves each word in the low half of its lane. The high half is left over, and means nothing.
    /// </summary>
    public static Routine Routine => Routine.Record(recorder =>
    {
        var low = recorder.Load(LowArgument) | recorder.Broadcast(CallArgument);
        var high = recorder.Load(HighArgument);
        var (a, b, c, d) = (low, low >>> 32, high, high >>> 32);
        for (var key = KeyArguments; key < ArgumentCount; key += 2)
            Round(ref a, ref b, ref c, ref d, recorder.Broadcast(key), recorder.Broadcast(key + 1));

        recorder.Store(WordArguments, a);
        recorder.Store(WordArguments + 1, b);
        recorder.Store(WordArguments + 2, c);
        recorder.Store(WordArguments + 3, d);
    });

    public static void WriteKeys(long seed, Span<ulong> arguments)
    {
        for (var round = 0; round < Rounds; round++)
        {
            arguments[KeyArguments + (2 * round)] = (uint)seed + ((uint)round * FirstKeyStep);
            arguments[KeyArguments + (2 * round) + 1] = (uint)(seed >> 32) + ((uint)round * SecondKeyStep);
        }
    }

    /// <summary>The four words, first to last from the bottom of Low to the top of High.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (ulong Low, ulong High) Words(long seed, Counter counter)
    {
        var (a, c) = (Word.Bits(counter.Low), Word.Bits(counter.High));
        var (b, d) = (a >>> 32, c >>> 32);
        var (first, second) = ((uint)seed, (uint)(seed >> 32));
        for (var round = 0; round < Rounds; round++, first += FirstKeyStep, second += SecondKeyStep)
            Round(ref a, ref b, ref c, ref d, Word.Bits(first), Word.Bits(second));
        return ((uint)a.Integer | (b.Integer << 32), (uint)c.Integer | (d.Integer << 32));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Round<T>(ref T a, ref T b, ref T c, ref T d, T firstKey, T secondKey)
        where T : struct, ILane<T>
    {
        var p = T.MultiplyWords(a, T.Bits(0xD2511F53));
        var q = T.MultiplyWords(c, T.Bits(0xCD9E8D57));
        a = T.Xor3(b, firstKey, q >>> 32);
        c = T.Xor3(d, secondKey, p >>> 32);
        b = q;
        d = p;
    }
}
