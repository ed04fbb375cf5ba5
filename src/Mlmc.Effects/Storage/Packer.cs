using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Text;

namespace Mlmc.Storage;

/// <summary>Writes the values of a store's binary files. <see cref="Unpacker"/> reads them.</summary>
internal sealed class Packer
{
    private byte[] buffer = new byte[128];
    private int length;

    public static byte[] Pack(Action<Packer> write)
    {
        var packer = new Packer();
        write(packer);
        return packer.buffer[..packer.length];
    }

    /// <summary>Writes a zigzag varint, with seven bits to a byte, as most limbs of a sum are small or 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Whole(long value)
    {
        Reserve(10);
        var rest = (ulong)((value << 1) ^ (value >> 63));
        for (; rest >= 0x80; rest >>= 7) buffer[length++] = (byte)(rest | 0x80);
        buffer[length++] = (byte)rest;
    }

    public void Integers(IReadOnlyCollection<int> values) => List(values, value => Whole(value));

    public void Number(double value)
    {
        Reserve(sizeof(double));
        BinaryPrimitives.WriteDoubleLittleEndian(buffer.AsSpan(length), value);
        length += sizeof(double);
    }

    public void Numbers(ReadOnlySpan<double> values)
    {
        Whole(values.Length);
        foreach (var value in values) Number(value);
    }

    public void Bytes(ReadOnlySpan<byte> bytes)
    {
        Whole(bytes.Length);
        Reserve(bytes.Length);
        bytes.CopyTo(buffer.AsSpan(length));
        length += bytes.Length;
    }

    public void Text(string text) => Bytes(Encoding.UTF8.GetBytes(text));

    public void List<T>(IReadOnlyCollection<T> items, Action<T> write)
    {
        Whole(items.Count);
        foreach (var item in items) write(item);
    }

    /// <summary>Writes a value that may be absent, as a list of at most one item.</summary>
    public void Optional<T>(T? value, Action<T> write)
        where T : class => List<T>(value is null ? [] : [value], write);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Reserve(int more)
    {
        if (length + more > buffer.Length) Array.Resize(ref buffer, 2 * (length + more));
    }
}

/// <summary>Reads what a <see cref="Packer"/> wrote. It trusts the bytes, whose checksum the caller has checked.</summary>
internal sealed class Unpacker(byte[] bytes, int position = 0, int trailerBytes = 0)
{
    /// <summary>
    /// Whether any bytes are unread. Fields that later versions added come last, so an older file ends before them.
    /// </summary>
    public bool HasMore => position < bytes.Length - trailerBytes;

    /// <summary>All that is still unread.</summary>
    public ReadOnlySpan<byte> Rest => bytes.AsSpan(position..^trailerBytes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Whole()
    {
        var (bits, at) = (0UL, position);
        for (var shift = 0; ; shift += 7)
        {
            var next = bytes[at++];
            bits |= (ulong)(next & 0x7F) << shift;
            if (next < 0x80) break;
        }

        position = at;
        return (long)(bits >> 1) ^ -(long)(bits & 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Number() => BinaryPrimitives.ReadDoubleLittleEndian(Take(sizeof(double)));

    public double[] Numbers()
    {
        var numbers = GC.AllocateUninitializedArray<double>((int)Whole());
        for (var at = 0; at < numbers.Length; at++) numbers[at] = Number();
        return numbers;
    }

    /// <summary>Reads numbers that may be absent, which are stored as an empty list.</summary>
    public double[]? NumbersOrNull() => Numbers() is [_, ..] numbers ? numbers : null;

    public int[] Integers() => List(() => (int)Whole());

    public byte[] Bytes() => Take((int)Whole()).ToArray();

    /// <summary>A text that is not yet decoded.</summary>
    public ReadOnlyMemory<byte> Utf8()
    {
        var count = Take((int)Whole()).Length;
        return bytes.AsMemory(position - count, count);
    }

    public string Text() => Encoding.UTF8.GetString(Take((int)Whole()));

    public T[] List<T>(Func<T> read)
    {
        var items = new T[Whole()];
        for (var at = 0; at < items.Length; at++) items[at] = read();
        return items;
    }

    public T? Optional<T>(Func<T> read)
        where T : class? => List(read).SingleOrDefault();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<byte> Take(int count) => bytes.AsSpan((position += count) - count, count);
}
