using Mlmc.Numerics;

namespace Mlmc.Problem;

/// <summary>What a node computes. The numbers go into fingerprints, so new operations go last.</summary>
internal enum Operation
{
    Constant, OuterNormal, InnerNormal, InnerUniform,
    Add, Subtract, Multiply, Divide, Negate, Abs, Sqrt, Exp, Log, Pow, Min, Max, NormalCdf,
    Less, LessOrEqual, Equal, And, Or, Not, Where,

    // Only the optimizer makes these.
    MultiplyAdd, MultiplySubtract, SubtractProduct, BoundedExp, Larger, Smaller,

    Floor, Sin, Cos, Tanh, NormalQuantile, LogOnePlus, PoissonCandidate,

    // These read a table.
    Lookup, Piecewise, PoissonCount,
}

/// <summary>
/// One operation on earlier nodes. <paramref name="Payload"/> is a constant's bits, a draw's number or a table's number.
/// </summary>
internal readonly record struct Node(Operation Operation, int A = -1, int B = -1, int C = -1, ulong Payload = 0)
{
    public int Arity => A < 0 ? 0 : B < 0 ? 1 : C < 0 ? 2 : 3;

    public bool IsDraw => Operation is Operation.OuterNormal or Operation.InnerNormal or Operation.InnerUniform;

    public bool ReadsTable => Operation is Operation.Lookup or Operation.Piecewise or Operation.PoissonCount;

    public int this[int operand] => operand == 0 ? A : operand == 1 ? B : C;
}

/// <summary>A model's expression, in the order in which its code ran.</summary>
/// <param name="Nodes">Each distinct subexpression, once.</param>
/// <param name="OuterLength">How many of the nodes the outer function made.</param>
/// <param name="OuterDimension">How many draws the outer function made.</param>
/// <param name="Outputs">The nodes that the inner function returned. A path's loss is their sum.</param>
internal sealed record Tape(ImmutableArray<Node> Nodes, int OuterLength, int OuterDimension, ImmutableArray<int> Outputs)
{
    /// <summary>The outer nodes that the model named.</summary>
    public ImmutableArray<int> Factors { get; init; } = [];

    public ModelLabels Labels { get; init; } = ModelLabels.None;

    /// <summary>Each distinct table that the nodes read, once.</summary>
    public ImmutableArray<NumberTable> Tables { get; init; } = [];

    public string Fingerprint()
    {
        var hash = Outputs.Concat(Factors).Aggregate(default(StableHash), (sum, output) => sum.With(OuterLength, output));
        foreach (var node in Nodes)
            hash = hash.With((int)node.Operation, node.A).With(node.B, node.C).With(node.Payload);
        return Tables.Aggregate(hash, (sum, table) => sum.With(table.Hash)).ToString();
    }
}
