using System.Collections;
using Mlmc.Results.Bytes;
using Mlmc.Results.Cells;

namespace Mlmc.Results.Scenarios;

/// <summary>The scenarios' weights from the column that --weight-column names.</summary>
internal sealed class ScenarioWeights(int column, ValueReader values)
{
    private Pages<double> weights = new();

    /// <summary>The weights with a decimal comma, from the first that has two readings until the mark is settled.</summary>
    private Pages<double>? withComma;

    public void Note(int index, Row row, ReadOnlySpan<char> scenario)
    {
        var weight = values.Read(row, column, scenario, mayBeMerged: true);
        if (index == weights.Count)
            Add(weight, values.Mark);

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

    /// <summary>Brings a scenario's weight into the cache.</summary>
    public void Fetch(int index) => weights.Fetch(index);

    /// <summary>Scales the weights to add up to 1, and lets go of them as they were read.</summary>
    /// <returns>The scenarios whose weight is then above 0, and those weights, both in the order given.</returns>
    public (IEnumerable<int> Kept, double[] Weights) Take(IEnumerable<int> order, DecimalMark mark)
    {
        var total = default(ExactSum);
        for (var index = 0; index < weights.Count; index++)
            total += Of(index, mark);
        var sum = total.Over(1);
        if (!(sum > 0))
            throw new UnreadableException($"every weight in column {column + 1} is 0, so no scenario counts.");

        var (isKept, count) = (new BitArray(weights.Count), 0);
        for (var index = 0; index < weights.Count; index++)
        {
            isKept[index] = Of(index, mark) / sum > 0;
            count += isKept[index] ? 1 : 0;
        }

        var (kept, scaled, at) = (count == weights.Count ? order : order.Where(isKept.Get), new double[count], 0);
        foreach (var index in Cache.Fetched(kept, Fetch))
            scaled[at++] = Of(index, mark) / sum;
        (weights, withComma) = (new(), null);
        return (kept, scaled);
    }

    private double Of(int index, DecimalMark mark) => (mark == DecimalMark.Comma ? withComma ?? weights : weights)[index];

    private void Add(Numeral weight, DecimalMark? mark)
    {
        if (mark is null && withComma is null && weight.WithPoint != weight.WithComma)
        {
            withComma = new();
            foreach (var earlier in weights)
                withComma.Add(earlier);
        }

        if (mark is { } settled && withComma is not null)
            (weights, withComma) = (settled == DecimalMark.Comma ? withComma : weights, null);
        weights.Add(weight.With(mark ?? DecimalMark.Point));
        withComma?.Add(weight.WithComma);
    }
}
