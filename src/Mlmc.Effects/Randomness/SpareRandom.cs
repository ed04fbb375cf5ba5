using System.Buffers.Binary;
using Mlmc.Compilation;

namespace Mlmc.Randomness;

/// <summary>
/// A <see cref="Random"/> that reads the spare stream of whichever lane is running. The base class's generator is never used.
/// </summary>
internal sealed class SpareRandom() : Random(0)
{
    private readonly SpareStream[] streams = new SpareStream[Routine.Lanes];

    public int Lane { get; set; }

    /// <summary>Gives consecutive lanes the streams of consecutive scenarios.</summary>
    public void Aim(int firstLane, int count, long seed, Counter first)
    {
        for (var lane = 0; lane < count; lane++)
            streams[firstLane + lane] = new SpareStream(seed, first with { High = first.High + (ulong)lane });
    }

    public override double NextDouble() => SpareStream.ToUniform(NextBits());

    public override float NextSingle() => (NextBits() >> 40) / (float)(1 << 24);

    public override int Next() => (int)Below(int.MaxValue);

    public override int Next(int maxValue) => (int)NextInt64(maxValue);

    public override int Next(int minValue, int maxValue) => (int)NextInt64(minValue, maxValue);

    public override long NextInt64() => (long)Below(long.MaxValue);

    public override long NextInt64(long maxValue)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(maxValue);
        return (long)Below((ulong)maxValue);
    }

    public override long NextInt64(long minValue, long maxValue)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(minValue, maxValue);
        return minValue + (long)Below((ulong)(maxValue - minValue));
    }

    public override void NextBytes(byte[] buffer)
    {
        ArgumentNullException.ThrowIfNull(buffer);
        NextBytes(buffer.AsSpan());
    }

    public override void NextBytes(Span<byte> buffer)
    {
        Span<byte> bytes = stackalloc byte[sizeof(ulong)];
        for (var start = 0; start < buffer.Length; start += bytes.Length)
        {
            BinaryPrimitives.WriteUInt64LittleEndian(bytes, NextBits());
            bytes[..Math.Min(bytes.Length, buffer.Length - start)].CopyTo(buffer[start..]);
        }
    }

    protected override double Sample() => NextDouble();

    private ulong NextBits() => streams[Lane].Next();

    // Lemire's (2019) multiply and reject, which has no bias.
    private ulong Below(ulong bound)
    {
        while (true)
        {
            var value = Math.BigMul(NextBits(), bound, out var fraction);
            if (fraction >= bound || fraction >= (0 - bound) % bound)
                return value;
        }
    }
}
