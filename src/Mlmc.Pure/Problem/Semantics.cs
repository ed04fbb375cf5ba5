using Mlmc.Numerics;

namespace Mlmc.Problem;

/// <summary>What each operation means. Constants are folded by the code that is compiled, so they get the same bits.</summary>
internal static class Semantics
{
    public static T Apply<T>(Operation operation, T a, T b, T c)
        where T : struct, ILane<T> => operation switch
        {
            Operation.Add => a + b,
            Operation.Subtract => a - b,
            Operation.Multiply => a * b,
            Operation.Divide => a / b,
            Operation.Negate => Elementary<T>.Negate(a),
            Operation.Abs => Elementary<T>.Abs(a),
            Operation.Sqrt => T.Sqrt(a),
            Operation.Exp => Elementary<T>.Exp(a),
            Operation.Log => Elementary<T>.Log(a),
            Operation.Pow => Elementary<T>.Pow(a, b),
            Operation.Min => Elementary<T>.Min(a, b),
            Operation.Max => Elementary<T>.Max(a, b),
            Operation.NormalCdf => Gaussian<T>.Cdf(a),
            Operation.Less => T.Less(a, b),
            Operation.LessOrEqual => T.LessOrEqual(a, b),
            Operation.Equal => T.Equal(a, b),
            Operation.And => a & b,
            Operation.Or => a | b,
            Operation.Not => Elementary<T>.Not(a),
            Operation.Where => T.Select(a, b, c),
            Operation.MultiplyAdd => T.MultiplyAdd(a, b, c),
            Operation.MultiplySubtract => T.MultiplyAdd(a, b, Elementary<T>.Negate(c)),
            Operation.SubtractProduct => T.MultiplyAdd(Elementary<T>.Negate(a), b, c),
            Operation.BoundedExp => Elementary<T>.BoundedExp(a),
            Operation.Larger => T.Larger(a, b),
            Operation.Smaller => T.Smaller(a, b),
            Operation.Floor => Elementary<T>.Floor(a),
            Operation.Sin => Trigonometry<T>.Sin(a),
            Operation.Cos => Trigonometry<T>.Cos(a),
            Operation.Tanh => Elementary<T>.Tanh(a),
            Operation.NormalQuantile => InverseNormal<T>.Quantile(a),
            Operation.LogOnePlus => Elementary<T>.LogOnePlus(a),
            Operation.PoissonCandidate => PoissonInversion<T>.Candidate(a, b),
            _ => throw new ArgumentOutOfRangeException(nameof(operation), operation, "It has no operands, or needs a table."),
        };

    public static T Read<T>(Operation operation, ILaneTable<T> table, T a, T b, T c)
        where T : struct, ILane<T> => operation switch
        {
            Operation.Lookup => Tabulated<T>.Lookup(table, a),
            Operation.Piecewise => Tabulated<T>.Piecewise(table, a),
            Operation.PoissonCount => PoissonInversion<T>.Count(table, a, b, c),
            _ => throw new ArgumentOutOfRangeException(nameof(operation), operation, "It reads no table."),
        };
}
