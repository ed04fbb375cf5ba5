using Mlmc.Numerics;
using Mlmc.Problem;

namespace Mlmc.Compilation;

/// <summary>A finite interval that is certain to hold a node's value. NaN ends mean that it can be anything, NaN too.</summary>
internal readonly record struct Bounds(double Low, double High)
{
    // An inner normal is at most Φ⁻¹(1 − 2^−53) in size. Outer normals may be shifted by any sane amount.
    private const double InnerNormalBound = 8.25;
    private const double OuterNormalBound = 1e100;

    // This margin covers the functions' errors, and the rounding that a fused multiply-add leaves out.
    private const double Slack = 1e-12;

    private static Bounds Unknown => new(double.NaN, double.NaN);

    public bool IsKnown => !double.IsNaN(Low);

    public double Size => Math.Max(Math.Abs(Low), Math.Abs(High));

    public static Bounds Of(Node node, ReadOnlySpan<Bounds> earlier)
    {
        var a = node.A < 0 ? Unknown : earlier[node.A];
        var b = node.B < 0 ? Unknown : earlier[node.B];
        var constant = BitConverter.UInt64BitsToDouble(node.Payload);
        return node.Operation switch
        {
            Operation.Constant => Between(constant, constant),
            Operation.OuterNormal => new(-OuterNormalBound, OuterNormalBound),
            Operation.InnerNormal => new(-InnerNormalBound, InnerNormalBound),
            Operation.InnerUniform => Between(Portable.DeepestTail, 1),
            Operation.Add => Between(a.Low + b.Low, a.High + b.High),
            Operation.Subtract => Between(a.Low - b.High, a.High - b.Low),
            Operation.Multiply => Product(a, b),
            Operation.Divide when b.Low > 0 || b.High < 0 => Product(a, Between(1 / b.High, 1 / b.Low)),
            Operation.Negate => Between(-a.High, -a.Low),
            Operation.Abs => Between(0, a.Size),
            Operation.Sqrt => Between(Math.Sqrt(a.Low), Math.Sqrt(a.High)),
            Operation.Exp => Between(Portable.Exp(a.Low), Portable.Exp(a.High)),
            Operation.Log => Between(Portable.Log(a.Low), Portable.Log(a.High)),
            Operation.NormalCdf when a.IsKnown => Between(0, 1),
            Operation.Sin or Operation.Cos when a.Size <= Trigonometry<Symbol>.LargestAngle => Between(-1, 1),
            Operation.Tanh when a.IsKnown => Between(-1, 1),
            Operation.Floor => Between(Math.Floor(a.Low), Math.Floor(a.High)),
            Operation.Min => Between(Math.Min(a.Low, b.Low), Math.Min(a.High, b.High)),
            Operation.Max => Between(Math.Max(a.Low, b.Low), Math.Max(a.High, b.High)),
            Operation.Where => Between(Math.Min(b.Low, earlier[node.C].Low), Math.Max(b.High, earlier[node.C].High)),
            _ => Unknown,
        };
    }

    private static Bounds Product(Bounds a, Bounds b)
    {
        var (p, q, r, s) = (a.Low * b.Low, a.Low * b.High, a.High * b.Low, a.High * b.High);
        return Between(Math.Min(Math.Min(p, q), Math.Min(r, s)), Math.Max(Math.Max(p, q), Math.Max(r, s)));
    }

    private static Bounds Between(double low, double high)
    {
        (low, high) = (low - (Slack * Math.Abs(low)), high + (Slack * Math.Abs(high)));
        return double.IsFinite(low) && double.IsFinite(high) ? new(low, high) : Unknown;
    }
}
