using Mlmc.Estimation;
using Mlmc.Numerics;

namespace Mlmc.Methods.Proxy;

/// <summary>Fits a formula to a run's paths, and measures it on rows that each fit has left out.</summary>
internal sealed class ProxyValidation
{
    /// <summary>Each fit then has four fifths of the rows, and is nearly as good as the one to all.</summary>
    private const int Folds = 5;

    /// <summary>About so many of the rows with the fewest paths take part, which keeps the twelve regressions short.</summary>
    private const double AmpleRows = 16_000;

    /// <summary>The tail holds this many times the first target's probability, and so reaches past its threshold.</summary>
    private const double TailWidth = 2;

    private readonly Posterior posterior;
    private readonly RowTally tally;
    private readonly double[][] columns;
    private readonly double[] weights, precisions;

    /// <param name="run">The run, with its rounds so far.</param>
    /// <param name="inputs">Each column's value in every row of the table.</param>
    public ProxyValidation(TableRun run, double[][] inputs)
    {
        var (all, seen) = (run.Tally.Tamed(), run.Tally.SeenRows);
        var (usual, typical) = (seen.Min(row => all.Paths[row]), (posterior = run.Statistics!.Posteriors[0]).AllowedMisfit());
        var plenty = Math.Max(1, seen.Length / AmpleRows);
        double Chance(int row) => Math.Min(1, all.Paths[row] / usual * Math.Max(1, posterior.Target.WeightOf(row)) / plenty);
        var rows = Array.FindAll(seen, row => run.Numbers.Uniform(row) < Chance(row));
        double[] Picked(double[] column) => Array.ConvertAll(rows, row => column[row]);
        tally = new(Picked(all.Paths), Picked(all.Means), Picked(all.Squares), Picked(all.Freedom));
        columns = Array.ConvertAll(inputs, Picked);
        weights = Array.ConvertAll(rows, row => posterior.Target.WeightOf(row) / Chance(row));
        precisions = Array.ConvertAll(rows, row => 1 / ((posterior.Laws.Noise.Usual[row] / all.Paths[row]) + typical(row)));
    }

    private IEnumerable<int> Rows => Enumerable.Range(0, weights.Length);

    public ProxyFormula Fit() => FitTo(Rows);

    /// <summary>
    /// The residuals by cross-validation. In the tail, where rows differ widely in their paths, the precise ones count for more.
    /// </summary>
    public (ProxyResiduals Tail, ProxyResiduals Overall) Residuals()
    {
        var predicted = new double[weights.Length];
        foreach (var fold in Rows.GroupBy(row => (int)(Folds * default(KeyedNumbers).Uniform(row))))
        {
            var losses = FitTo(Rows.Except(fold)).On(columns);
            foreach (var row in fold) predicted[row] = losses[row];
        }

        var sign = posterior.Place.Tail > 0.5 ? -posterior.Target.Sign : posterior.Target.Sign;
        var sorted = new TableLosses(Vectors.Times(predicted, sign), [.. weights]).Sorted();
        var start = sorted.Values[sorted.PlaceOf(TailWidth * posterior.Target.SeenTail(posterior.Place) * weights.Sum())];
        int[] tail = [.. Rows.Where(row => sign * predicted[row] >= start)];
        return (Over(tail, row => weights[row] * precisions[row], predicted), Over([.. Rows], row => weights[row], predicted));
    }

    private ProxyFormula FitTo(IEnumerable<int> rows) => ProxyFormula.Fit(columns, tally, [.. rows], row => precisions[row]);

    private ProxyResiduals Over(int[] rows, Func<int, double> weightOf, double[] predicted)
    {
        SampleMean MeanOf(Func<int, double> of)
        {
            var total = rows.Sum(weightOf);
            var mean = rows.Sum(row => weightOf(row) * of(row)) / total;
            return new(mean, rows.Sum(row => Math.Pow(weightOf(row) * (of(row) - mean) / total, 2)));
        }

        double Residual(int row) => predicted[row] - tally.Means[row];
        var (mean, square) =
            (MeanOf(Residual), MeanOf(row => Math.Pow(Residual(row), 2) - (tally.Variance(row) / tally.Paths[row])));
        var misfit = Math.Max(0, square.Value);
        return new(rows.Length, mean.Value, mean.Error, Math.Sqrt(misfit), Math.Sqrt(misfit + (Interval.Z * square.Error)));
    }
}
