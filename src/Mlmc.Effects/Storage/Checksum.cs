using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Text;
using Mlmc.Numerics;

namespace Mlmc.Storage;

/// <summary>
/// A checksum against accidental damage, not forgery. Each step is one to one, so damage within one word is always found.
/// </summary>
internal static class Checksum
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static StableHash With(this StableHash hash, ReadOnlySpan<byte> bytes)
    {
        hash = hash.With((ulong)bytes.Length);
        for (; bytes.Length >= 8; bytes = bytes[8..]) hash = hash.With(BinaryPrimitives.ReadUInt64LittleEndian(bytes));
        foreach (var last in bytes) hash = hash.With(last);
        return hash;
    }

    public static StableHash With(this StableHash hash, string text) => hash.With(Encoding.UTF8.GetBytes(text));

    public static StableHash Of(ReadOnlySpan<byte> bytes) => default(StableHash).With(bytes);

    public static StableHash Of(string text) => default(StableHash).With(text);
}
