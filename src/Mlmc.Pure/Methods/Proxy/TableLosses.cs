using MathNet.Numerics.Statistics;
using Mlmc.Numerics;

namespace Mlmc.Methods.Proxy;

/// <summary>Where a target lies in one table of signed losses.</summary>
/// <param name="Threshold">v: the threshold.</param>
/// <param name="Scale">h: over this distance the probability of the smaller tail falls by e.</param>
/// <param name="Tail">p: the probability beyond v.</param>
/// <param name="RowsBeyond">The share of the rows beyond v. It is p where they are equally likely.</param>
/// <param name="Weight">w̄: the weight of a row near v.</param>
internal readonly record struct TablePlace(double Threshold, double Scale, double Tail, double RowsBeyond, double Weight);

/// <summary>The signed losses of some rows.</summary>
/// <param name="Values">The loss of each row.</param>
/// <param name="Weights">Their weights, in units of the table's average row, or null where the rows are equally likely.</param>
internal readonly record struct TableLosses(double[] Values, double[]? Weights)
{
    public static TableLosses None { get; } = new([], null);

    public int Count => Values.Length;

    public double Deviation => Weights is null ? Values.PopulationStandardDeviation() : Math.Sqrt(MeanSquareAbout(Mean));

    private double Mean => Sum(loss => loss) / Count;

    public double WeightAt(int at) => Weights?[at] ?? 1;

    /// <summary>Σ w f(L).</summary>
    public double Sum(Func<double, double> f)
    {
        var sum = 0.0;
        for (var at = 0; at < Count; at++) sum += WeightAt(at) * f(Values[at]);
        return sum;
    }

    /// <summary>A copy in rising order.</summary>
    public TableLosses Sorted()
    {
        TableLosses copy = new([.. Values], Weights is null ? null : [.. Weights]);
        RadixSort.Sort(copy.Values, copy.Weights);
        return copy;
    }

    /// <summary>For sorted losses: the place at which the weight, summed from the top, first passes a mass.</summary>
    public int PlaceOf(double mass)
    {
        var at = Count - 1;
        while (at > 0 && (mass -= WeightAt(at)) >= 0) at--;
        return at;
    }

    /// <summary>
    /// For sorted losses: the loss at <see cref="PlaceOf"/> a mass, once some other sorted losses have joined them.
    /// </summary>
    public double QuantileWith(TableLosses other, double mass)
    {
        var (own, its) = (Count - 1, other.Count - 1);
        while (true)
        {
            var (loss, weight) = its < 0 || (own >= 0 && Values[own] >= other.Values[its])
                ? (Values[own], WeightAt(own--))
                : (other.Values[its], other.WeightAt(its--));
            if ((mass -= weight) < 0 || (own < 0 && its < 0)) return loss;
        }
    }

    /// <summary>
    /// The standard error of Σ w f(L), for a whole table taken as a sample. Its weights were scaled by their sum, so this is the
    /// error of a ratio estimator.
    /// </summary>
    public double ErrorOfSum(Func<double, double> f)
    {
        var (terms, squares) = (this with { Values = Array.ConvertAll(Values, f.Invoke) }, 0.0);
        var mean = terms.Mean;
        for (var at = 0; at < Count; at++) squares += Math.Pow(WeightAt(at) * (terms.Values[at] - mean), 2);
        return Math.Sqrt(squares);
    }

    private double MeanSquareAbout(double centre) => Sum(loss => (loss - centre) * (loss - centre)) / Count;
}
