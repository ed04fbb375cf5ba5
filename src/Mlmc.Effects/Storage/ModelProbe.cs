using Mlmc.Kernels;
using Mlmc.Numerics;
using Mlmc.Problem;

namespace Mlmc.Storage;

/// <summary>
/// Recognizes a model whose fingerprint differs only because <see cref="Math"/> rounds otherwise on this platform. The
/// fingerprint hashes every bit, so it can't tell that from another model.
/// </summary>
/// <param name="Shape">The hash of what must match exactly.</param>
/// <param name="Losses">A scalar model's probed losses, which must be close.</param>
internal sealed record ModelProbe(string Shape, ImmutableArray<double> Losses)
{
    /// <summary>Rounding errors grow along a path, and where large terms cancel. This is about 50,000 last bits.</summary>
    private const double Tolerance = 1e-11;

    /// <summary>A constant keeps 32 of its 52 bits, so a change in its last bit shows once in a million constants.</summary>
    private const int DroppedBits = 20;

    /// <summary>Probes a model. Returns null for a worker, whose fingerprint holds no computed number.</summary>
    public static ModelProbe? Of(Model model)
    {
        var table = model.Table is null ? default : StoredTable.ChecksumOf(model.Table);
        return model switch
        {
            NestedModel traced => new(table.With(Rounded(traced.Tape).Fingerprint()).ToString(), []),
            ScalarModel scalar when ScalarProbe.Run(scalar) is var probe =>
                new(table.With(probe.OuterDimension, probe.Losses.Length).ToString(), probe.Losses),
            _ => null,
        };
    }

    /// <summary>Errors are measured against the largest loss, since one near 0 may be a difference of large terms.</summary>
    public bool Matches(ModelProbe? other)
    {
        var allowed = Tolerance * Losses.Where(double.IsFinite).Select(Math.Abs).DefaultIfEmpty().Max();
        bool IsClose(double ours, double theirs) => ours.Equals(theirs) || Math.Abs(ours - theirs) <= allowed;
        return Shape == other?.Shape && Losses.Zip(other.Losses, IsClose).All(close => close);
    }

    private static Tape Rounded(Tape tape) => tape with
    {
        Nodes = [.. tape.Nodes.Select(Rounded)],
        Tables = [.. tape.Tables.Select(table => new NumberTable([.. table.Entries.Select(Rounded)], table.Width))],
    };

    private static Node Rounded(Node node) =>
        node.Operation == Operation.Constant ? node with { Payload = Rounded(node.Payload) } : node;

    private static double Rounded(double value) =>
        BitConverter.UInt64BitsToDouble(Rounded(BitConverter.DoubleToUInt64Bits(value)));

    /// <summary>Rounds to the nearest, as truncation would put every round number on the edge between two results.</summary>
    private static ulong Rounded(ulong bits) => (bits + (1UL << (DroppedBits - 1))) >> DroppedBits << DroppedBits;
}
