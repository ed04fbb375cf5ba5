using Mlmc.Numerics;
using Mlmc.Problem;

namespace Mlmc.Compilation;

/// <summary>A model's nodes, with the order in which to compute them. Constants are in neither list.</summary>
/// <param name="Nodes">All the nodes, numbered as on the tape.</param>
/// <param name="Outer">The nodes that are computed once a scenario.</param>
/// <param name="Inner">The nodes that are computed on every path.</param>
/// <param name="Outputs">The nodes that a path returns.</param>
/// <param name="Tables">The tables that the nodes read, numbered as on the tape.</param>
internal sealed record Graph(
    ImmutableArray<Node> Nodes,
    ImmutableArray<int> Outer,
    ImmutableArray<int> Inner,
    ImmutableArray<int> Outputs,
    ImmutableArray<NumberTable> Tables);

/// <summary>Drops dead code, hoists what only the scenario decides, picks cheaper operations and fuses multiply-adds.</summary>
internal static class Optimizer
{
    // Each hoisted value keeps a row. Past this many, reading them back costs more than computing them again.
    private const int MostHoistedRows = 4096;

    public static Graph Optimize(Tape tape)
    {
        var nodes = tape.Nodes.ToArray();
        var uses = CountUses(nodes, tape.Outputs);
        var order = LiveOrder(nodes, uses, tape.Outputs);
        var isInner = MarkInner(nodes, nodes.Length);
        if (CountHoistedRows(nodes, order, isInner) > MostHoistedRows)
            isInner = MarkInner(nodes, tape.OuterLength);

        Specialize(nodes);
        Fuse(nodes, order, uses, isInner);

        var (outer, inner) = (new List<int>(), new List<int>());
        foreach (var index in order)
        {
            if (uses[index] > 0)
                (isInner[index] ? inner : outer).Add(index);
        }

        return new Graph([.. nodes], [.. outer], [.. inner], tape.Outputs, tape.Tables);
    }

    private static int[] CountUses(Node[] nodes, ImmutableArray<int> outputs)
    {
        var uses = new int[nodes.Length];
        foreach (var output in outputs)
            uses[output]++;
        for (var index = nodes.Length - 1; index >= 0; index--)
        {
            for (var operand = 0; uses[index] > 0 && operand < nodes[index].Arity; operand++)
                uses[nodes[index][operand]]++;
        }

        return uses;
    }

    // A draw is put off until its first use, so that it needs no row until then.
    // This order decides which random word each draw gets.
    private static List<int> LiveOrder(Node[] nodes, int[] uses, ImmutableArray<int> outputs)
    {
        var order = new List<int>();
        var drawn = new bool[nodes.Length];
        for (var index = 0; index < nodes.Length; index++)
        {
            var node = nodes[index];
            if (uses[index] == 0 || node.Operation == Operation.Constant || (node.IsDraw && !outputs.Contains(index)))
                continue;

            for (var operand = 0; operand < node.Arity; operand++)
            {
                if (nodes[node[operand]].IsDraw && !drawn[node[operand]])
                    order.Add(node[operand]);
                drawn[node[operand]] = true;
            }

            order.Add(index);
            drawn[index] = true;
        }

        return order;
    }

    private static bool[] MarkInner(Node[] nodes, int hoistBelow)
    {
        var isInner = new bool[nodes.Length];
        for (var index = 0; index < nodes.Length; index++)
        {
            var node = nodes[index];
            isInner[index] = node.Operation is Operation.InnerNormal or Operation.InnerUniform
                || (index >= hoistBelow && node.Operation != Operation.Constant);
            for (var operand = 0; operand < node.Arity; operand++)
                isInner[index] |= isInner[node[operand]];
        }

        return isInner;
    }

    private static int CountHoistedRows(Node[] nodes, List<int> order, bool[] isInner)
    {
        var hoisted = new HashSet<int>();
        foreach (var index in order)
        {
            for (var operand = 0; isInner[index] && operand < nodes[index].Arity; operand++)
            {
                var source = nodes[index][operand];
                if (!isInner[source] && nodes[source].Operation != Operation.Constant)
                    hoisted.Add(source);
            }
        }

        return hoisted.Count;
    }

    // Larger and Smaller pass on a NaN in their second operand, so the first must be known to be a number.
    private static void Specialize(Node[] nodes)
    {
        var bounds = new Bounds[nodes.Length];
        for (var index = 0; index < nodes.Length; index++)
        {
            var node = nodes[index];
            bounds[index] = Bounds.Of(node, bounds);
            var plain = node.Operation == Operation.Max ? Operation.Larger : Operation.Smaller;
            nodes[index] = node.Operation switch
            {
                Operation.Exp when bounds[node.A].Size <= Elementary<Symbol>.ExpBound => new(Operation.BoundedExp, node.A),
                Operation.Max or Operation.Min when bounds[node.A].IsKnown => new(plain, node.A, node.B),
                Operation.Max or Operation.Min when bounds[node.B].IsKnown => new(plain, node.B, node.A),
                _ => node,
            };
        }
    }

    // A product that is used twice is not fused, so that x − x is exactly zero.
    private static void Fuse(Node[] nodes, List<int> order, int[] uses, bool[] isInner)
    {
        foreach (var index in order)
        {
            var node = nodes[index];
            if (node.Operation is not (Operation.Add or Operation.Subtract))
                continue;

            var (product, other) = CanFuse(node.B, index) ? (node.B, node.A) : (node.A, node.B);
            if (!CanFuse(product, index))
                continue;

            var fused = node.Operation == Operation.Add ? Operation.MultiplyAdd
                : product == node.A ? Operation.MultiplySubtract
                : Operation.SubtractProduct;
            nodes[index] = new Node(fused, nodes[product].A, nodes[product].B, other);
            uses[product] = 0;
        }

        bool CanFuse(int product, int sum) =>
            nodes[product].Operation == Operation.Multiply && uses[product] == 1 && isInner[product] == isInner[sum];
    }
}
