using Mlmc.Results.Bytes;
using Mlmc.Results.Cells;

namespace Mlmc.Results.Scenarios;

/// <summary>The scenarios' weights from the column that --weight-column names.</summary>
internal sealed class ScenarioWeights(int column, ValueReader values)
{
    /// <summary>Both readings, as the decimal mark may not be settled yet.</summary>
    private readonly Pages<(double WithPoint, double WithComma)> weights = new();

    public void Note(int index, Row row, ReadOnlySpan<char> scenario)
    {
        var weight = values.Read(row, column, scenario, mayBeMerged: true);
        if (index == weights.Count)
            weights.Add((weight.WithPoint, weight.WithComma));

        var mark = values.Mark ?? DecimalMark.Point;
        var problem = weight.With(mark) < 0 ? "is negative. Weights are the scenarios' probabilities"
            : weight.With(mark) != Of(index, mark) ? "differs from that of the scenario's first row. A scenario has one weight"
            : null;
        if (problem is not null)
        {
            throw new UnreadableException(
                $"the weight {Excerpt.Quote(row.Text(column))} {problem}.", row.Number, scenario.ToString());
        }
    }

    public double Of(int index, DecimalMark mark) =>
        mark == DecimalMark.Point ? weights[index].WithPoint : weights[index].WithComma;

    /// <summary>Their sum, and how many are above 0.</summary>
    public (double Sum, int Positive) Total(DecimalMark mark)
    {
        var all = Enumerable.Range(0, weights.Count).Select(index => Of(index, mark));
        var sum = all.Aggregate(default(ExactSum), (total, weight) => total + weight).Over(1);
        return sum > 0
            ? (sum, all.Count(weight => weight / sum > 0))
            : throw new UnreadableException($"every weight in column {column + 1} is 0, so no scenario counts.");
    }
}
