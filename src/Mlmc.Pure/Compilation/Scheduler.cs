using Mlmc.Problem;

namespace Mlmc.Compilation;

/// <summary>Cuts a graph into pieces, and gives a row to each value that outlives its piece.</summary>
internal sealed class Scheduler
{
    /// <summary>The most values that a model may hold at once. Each costs every thread a row.</summary>
    public const int MostRows = 250_000;

    // A piece ends before a draw once it weighs this much, so that each turn of a model's loop is cut alike.
    private const int LightestPiece = 8;
    private const int HeaviestPiece = 48;
    private const int Forever = int.MaxValue;

    private readonly Graph graph;
    private readonly int[] rowOf;
    private readonly int[] lastPiece;
    private readonly RowAllocator rows = new();
    private readonly Dictionary<Routine, int> shapes = [];
    private readonly List<Routine> routines = [];
    private readonly List<ulong> arguments = [];
    private readonly List<int> tableStarts = [];

    private Scheduler(Graph graph)
    {
        this.graph = graph;
        rowOf = new int[graph.Nodes.Length];
        lastPiece = new int[graph.Nodes.Length];
        foreach (var table in graph.Tables)
        {
            tableStarts.Add(arguments.Count);
            arguments.AddRange(table.Entries.Select(BitConverter.DoubleToUInt64Bits));
        }
    }

    public static Schedule Arrange(Graph graph) => new Scheduler(graph).Arrange();

    // Roughly, the primitives that an operation becomes.
    private static int Weight(Operation operation) => operation switch
    {
        Operation.Pow or Operation.NormalCdf => HeaviestPiece,
        Operation.NormalQuantile or Operation.PoissonCandidate or Operation.PoissonCount => HeaviestPiece,
        Operation.Log or Operation.Exp => 24,
        Operation.Sin or Operation.Cos or Operation.Tanh or Operation.LogOnePlus or Operation.Piecewise => 24,
        Operation.BoundedExp => 16,
        Operation.Floor or Operation.Lookup => 8,
        _ => 1,
    };

    private Schedule Arrange()
    {
        var (outer, inner) = (Cut(graph.Outer), Cut(graph.Inner));
        foreach (var output in graph.Outputs.Distinct().Where(node => graph.Nodes[node].Operation == Operation.Constant))
            outer.Add([output]);

        MarkLastUses(outer, inner);
        var outerSteps = Steps(outer);
        var innerSteps = Steps(inner);
        ImmutableArray<int> outputRows = [.. graph.Outputs.Select(output => rowOf[output])];
        return rows.Count <= MostRows
            ? new Schedule(outerSteps, innerSteps, [.. routines], [.. arguments], rows.Count, outputRows)
            : throw new InvalidInputException(
                "The model holds more than 250,000 values at once. Use each value soon after it is made, "
                + "or write the model with ScalarModel.Create.");
    }

    private List<List<int>> Cut(ImmutableArray<int> order)
    {
        var pieces = new List<List<int>>();
        var weight = 0;
        foreach (var index in order)
        {
            var node = graph.Nodes[index];
            var added = Weight(node.Operation);
            if (pieces.Count == 0 || (node.IsDraw ? weight >= LightestPiece : weight > 0 && weight + added > HeaviestPiece))
            {
                pieces.Add([]);
                weight = 0;
            }

            pieces[^1].Add(index);
            weight += node.IsDraw ? 0 : added;
        }

        return pieces;
    }

    // A scenario's value that the paths read is needed again by the next path, so its row is never freed.
    private void MarkLastUses(List<List<int>> outer, List<List<int>> inner)
    {
        MarkLastUses(outer);
        foreach (var index in graph.Inner)
        {
            for (var operand = 0; operand < graph.Nodes[index].Arity; operand++)
                lastPiece[graph.Nodes[index][operand]] = Forever;
        }

        foreach (var index in graph.Inner)
            lastPiece[index] = 0;
        MarkLastUses(inner);
        foreach (var output in graph.Outputs)
            lastPiece[output] = Forever;
    }

    private void MarkLastUses(List<List<int>> pieces)
    {
        for (var piece = 0; piece < pieces.Count; piece++)
        {
            foreach (var index in pieces[piece])
            {
                var node = graph.Nodes[index];
                for (var operand = 0; operand < node.Arity; operand++)
                    lastPiece[node[operand]] = Math.Max(lastPiece[node[operand]], piece);
            }
        }
    }

    private ImmutableArray<KernelStep> Steps(List<List<int>> pieces)
    {
        var steps = new List<KernelStep>();
        for (var piece = 0; piece < pieces.Count; piece++)
        {
            foreach (var index in pieces[piece])
            {
                if (graph.Nodes[index] is { IsDraw: true } draw)
                    steps.Add(new KernelStep(draw.Operation, (int)draw.Payload, rowOf[index] = rows.Take()));
            }

            var start = arguments.Count;
            var routine = Record(pieces[piece], piece);
            if (routine.Instructions.IsEmpty)
                continue;
            if (shapes.TryAdd(routine, routines.Count))
                routines.Add(routine);
            steps.Add(new KernelStep(null, shapes[routine], start));
        }

        return [.. steps];
    }

    // Every use of a row or a constant is an argument of its own,
    // so pieces share a routine whichever of their arguments coincide.
    private Routine Record(List<int> members, int piece)
    {
        var start = arguments.Count;
        var recorder = new Recorder();
        var computed = new Dictionary<int, Symbol>();
        var spent = new List<int>();
        foreach (var index in members)
        {
            var node = graph.Nodes[index];
            if (node.IsDraw)
                continue;

            computed[index] = node.Operation == Operation.Constant ? Read(index)
                : node.ReadsTable
                ? Semantics.Read(node.Operation, Table((int)node.Payload), Read(node.A), Read(node.B), Read(node.C))
                : Semantics.Apply(node.Operation, Read(node.A), Read(node.B), Read(node.C));
            if (lastPiece[index] > piece)
                recorder.Store(RowArgument(rowOf[index] = rows.Take()), computed[index]);
        }

        spent.ForEach(rows.Release);
        return recorder.ToRoutine();

        Symbol Read(int index)
        {
            if (index < 0)
                return default;
            if (computed.TryGetValue(index, out var symbol))
                return symbol;
            if (graph.Nodes[index].Operation == Operation.Constant)
                return recorder.Broadcast(Argument(graph.Nodes[index].Payload));
            if (lastPiece[index] == piece && !spent.Contains(rowOf[index]))
                spent.Add(rowOf[index]);
            return recorder.Load(RowArgument(rowOf[index]));
        }

        SymbolTable Table(int number) => new(
            recorder.Broadcast(Argument((ulong)(tableStarts[number] - start))),
            recorder.Broadcast(Argument(BitConverter.DoubleToUInt64Bits(graph.Tables[number].LastRow.Value))),
            graph.Tables[number].Width);

        int RowArgument(int row) => Argument((ulong)row * Routine.RowBytes);

        int Argument(ulong value)
        {
            arguments.Add(value);
            return arguments.Count - 1 - start;
        }
    }
}
