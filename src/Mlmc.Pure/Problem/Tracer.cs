using Mlmc.Numerics;

namespace Mlmc.Problem;

/// <summary>Records a model's operations while its two functions run, folding constants and sharing repeats.</summary>
internal sealed class Tracer
{
    /// <summary>The most operations and draws that a model may have. It also stops a loop that never ends.</summary>
    public const int MostOperations = 4_000_000;

    private const string LeakAdvice =
        "Make every Real inside the model's own functions, and share plain doubles or methods between models.";

    private readonly List<(string Name, int Node)> factors = [];
    private readonly OrderedDictionary<NumberTable, int> tables = [];
    private readonly Dictionary<(Func<double, NumberTable>, double), NumberTable> fits = [];
    private List<Node> nodes = [];
    private Dictionary<Node, int> known = [];
    private Draw? current;
    private int operations;
    private int draws;

    public static Tape Trace<T>(Func<Draw, T> outer, Func<T, Draw, IEnumerable<Real>> inner)
    {
        var tracer = new Tracer();
        try
        {
            var scenario = outer(tracer.Begin(isOuter: true));
            var (outerLength, outerDimension) = (tracer.nodes.Count, tracer.draws);
            ImmutableArray<int> outputs = [.. inner(scenario, tracer.Begin(isOuter: false)).Select(one => tracer.IndexOf(one))];
            ModelLabels labels = new([], [.. tracer.factors.Select(factor => factor.Name)]);
            Checks.Demand([.. labels.Faults()]);
            return new Tape([.. tracer.nodes], outerLength, outerDimension, outputs)
            {
                Factors = [.. tracer.factors.Select(factor => factor.Node)],
                Labels = labels,
                Tables = [.. tracer.tables.Keys],
            };
        }
        finally
        {
            // A Real that outlives the trace must neither work nor keep it in memory.
            (tracer.current, tracer.nodes, tracer.known) = (null, [], []);
            tracer.tables.Clear();
            tracer.fits.Clear();
        }
    }

    public static Real Apply(Operation operation, Real a, Real? b = null, Real? c = null)
    {
        if ((a.Tracer ?? b?.Tracer ?? c?.Tracer) is not { } tracer)
            return Semantics.Apply<Scalar<double>>(operation, a.Constant, b?.Constant ?? 0, c?.Constant ?? 0).Value;
        return new Real(tracer, tracer.Share(tracer.NodeOf(operation, a, b, c)));
    }

    public static Real Read(Operation operation, NumberTable table, Real a, Real? b = null, Real? c = null)
    {
        if ((a.Tracer ?? b?.Tracer ?? c?.Tracer) is not { } tracer)
            return Semantics.Read<Scalar<double>>(operation, table, a.Constant, b?.Constant ?? 0, c?.Constant ?? 0).Value;

        var node = tracer.NodeOf(operation, a, b, c);
        tracer.tables.TryAdd(table, tracer.tables.Count);
        return new Real(tracer, tracer.Share(node with { Payload = (ulong)tracer.tables[table] }));
    }

    /// <summary>Fits a law's table once for each model, however many times a loop draws from that law.</summary>
    public NumberTable Fitted(Func<double, NumberTable> fit, double parameter) =>
        fits.TryGetValue((fit, parameter), out var table) ? table : fits[(fit, parameter)] = fit(parameter);

    public Real NextDraw(Draw source, Operation kind)
    {
        DemandCurrent(source);
        CountOperation();
        nodes.Add(new Node(kind, Payload: (ulong)draws++));
        return new Real(this, nodes.Count - 1);
    }

    public void NameFactor(Draw source, string name, Real value)
    {
        DemandCurrent(source);
        CountOperation();
        factors.Add((name, IndexOf(value)));
    }

    private void DemandCurrent(Draw source)
    {
        if (current is null)
            throw new InvalidInputException("A draw was used after its model was made. Use each function's own draw.");
        if (source != current)
        {
            throw new InvalidInputException(
                "The outer draw was used in the inner function. Use the inner function's own draw, "
                + "and call ToArray on any lazy sequence that the outer function returns.");
        }
    }

    private Draw Begin(bool isOuter)
    {
        draws = 0;
        return current = new Draw(this, isOuter);
    }

    private Node NodeOf(Operation operation, Real a, Real? b, Real? c)
    {
        if (current is null)
            throw new InvalidInputException($"A Real was used after its model was made. {LeakAdvice}");

        CountOperation();
        var (first, second, third) = (IndexOf(a), IndexOf(b), IndexOf(c));
        if (operation is Operation.Add or Operation.Multiply && first > second)
            (first, second) = (second, first);
        return new Node(operation, first, second, third);
    }

    private void CountOperation()
    {
        if (++operations > MostOperations)
        {
            throw new InvalidInputException(
                "The model has more than 4,000,000 operations, which is the most that can be traced. "
                + "Use fewer steps, or write it with ScalarModel.Create.");
        }
    }

    private int IndexOf(Real? operand) => operand switch
    {
        null => -1,
        { Tracer: null } real => Share(new Node(Operation.Constant, Payload: BitConverter.DoubleToUInt64Bits(real.Constant))),
        { } real when real.Tracer == this => real.Index,
        _ => throw new InvalidInputException($"A Real from another model was used in this one. {LeakAdvice}"),
    };

    private int Share(Node node)
    {
        if (known.TryAdd(node, nodes.Count))
            nodes.Add(node);
        return known[node];
    }
}
