using System.Runtime.InteropServices;
using Lane = Mlmc.Numerics.Scalar<double>;

namespace Mlmc.Numerics;

/// <summary>One or more rows of numbers, laid end to end. Tables with the same bits are equal.</summary>
internal sealed record NumberTable(ImmutableArray<double> Entries, int Width) : ILaneTable<Lane>
{
    public ulong Hash { get; } = Entries
        .Aggregate(default(StableHash).With(Entries.Length, Width), (sum, one) => sum.With(BitConverter.DoubleToUInt64Bits(one)))
        .State;

    public Lane Start => Lane.Bits(0);

    public Lane LastRow { get; } = (Entries.Length / Width) - 1;

    public Lane Read(Lane place, int column) => Entries[(int)place.Integer + column];

    public bool Equals(NumberTable? other) => other is not null && Width == other.Width
        && MemoryMarshal.AsBytes(Entries.AsSpan()).SequenceEqual(MemoryMarshal.AsBytes(other.Entries.AsSpan()));

    public override int GetHashCode() => (int)Hash;
}
