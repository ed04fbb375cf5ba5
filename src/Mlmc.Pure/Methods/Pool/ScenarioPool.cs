using Mlmc.Methods.Proxy;
using Mlmc.Numerics;
using Mlmc.Planning;
using Mlmc.Proposals;

namespace Mlmc.Methods.Pool;

/// <summary>Weighted scenarios of a model, which the proxy method runs as a table. Rows 2i and 2i + 1 share a stratum.</summary>
/// <param name="Scenarios">The scenarios, in the order in which they were drawn.</param>
/// <param name="Weights">The model's density over that of the proposal which each was drawn from.</param>
/// <param name="Surveyed">Each one's mean over its first paths, which no result has steered.</param>
/// <param name="Proposal">The proposal that the latest scenarios were drawn from.</param>
internal sealed record ScenarioPool(Scenario[] Scenarios, double[] Weights, double[] Surveyed, Proposal Proposal)
{
    /// <summary>So many rows place a factor's median to two points, and its tail toward the losses far better.</summary>
    public const int FactorRows = 2048;

    /// <summary>The regression is told of this many clusters at most. The fitted ones come first.</summary>
    private const int MostPositions = 16;

    public int Count => Scenarios.Length;

    /// <summary>The scenarios that have some number of paths in an order.</summary>
    public Revisited RowsWith(long paths, Order order) =>
        new([.. order.PlacesWith(paths).Select(at => Scenarios[order.Rows[at]])]);

    /// <summary>Adds the rows that show each named factor's own distribution, which only the last round reports.</summary>
    public Order WithFactorRows(Order order)
    {
        var paths = new long[Count];
        foreach (var row in SpreadRows()) paths[row] = 2;
        foreach (var (at, row) in order.Rows.Index()) paths[row] = order.Paths[at];
        return Order.Of(paths, order.Samples);
    }

    /// <summary>Rows at even steps, which with their weights stand for all.</summary>
    public int[] SpreadRows() => Places.EvenSteps(Count, Math.Min(Count, FactorRows));

    /// <summary>The pool as a problem on a table. The seed of the rounds' random choices comes from its scenarios.</summary>
    public TableProblem ProblemFor(ImmutableArray<Target> targets, double tau)
    {
        var points = Scenario.ColumnsOf(Scenarios);
        double[][] columns =
            [.. Enumerable.Range(0, Proposal.Dimension).Select(factor => points[factor].ToArray()), .. Positions(points)];
        ScenarioTable table = new("pool", [.. columns.Select((_, at) => $"{at}")], columns, null, null) { IsPool = true };
        var seed = BitConverter.DoubleToInt64Bits(Scenarios[^1].Normals[0]);
        return new(table.WithScaledWeights(Weights), new(targets, null), TableProblem.UsualRounds, tau, seed);
    }

    /// <summary>
    /// More variables for the regression: how far a scenario lies past each cluster's centre, and past the nearest one's.
    /// </summary>
    private IEnumerable<double[]> Positions(PointColumns points)
    {
        if (Proposal.Dimension == 1) return [];
        double[][] past =
        [
            .. from part in Proposal.Components[..^1].DistinctBy(part => part.Direction).Take(MostPositions)
               select Array.ConvertAll(part.Positions(points), position => position - part.Shift),
        ];
        return past.Length == 1 ? past : past.Append([.. past[0].Select((_, row) => past.Max(column => column[row]))]);
    }
}
