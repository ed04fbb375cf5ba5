using MathNet.Numerics.LinearAlgebra;

namespace Mlmc.Methods.Proxy;

/// <summary>
/// Fits the proxy: weighted least squares of some rows' means on terms that forward selection picks. The terms are each variable,
/// its square and its hinges, and the products among the variables that go most with the loss. Only the chosen terms' rows of
/// the Gram matrix are ever made, so time and memory grow as the table does.
/// </summary>
internal sealed class Regression
{
    /// <summary>A term must lower χ² by this much, which is about what the BIC charges.</summary>
    private const double LeastGain = 8;

    /// <summary>
    /// A term is skipped if the chosen ones leave less than this share of its square unexplained. That removes duplicate columns.
    /// </summary>
    private const double LeastNovelty = 1e-3;

    /// <summary>Limits on the work: the most variables that enter products, and the most terms.</summary>
    private const int Paired = 12, MostTerms = 80;

    /// <summary>The rows of a block stay in the cache for all the terms, and are few enough to sum in single precision.</summary>
    private const int BlockRows = 2048;

    /// <summary>Sums of products of numbers up to this size stay finite in single precision.</summary>
    private const double Largest = 1e20;

    private readonly float[][] columns;
    private readonly float[] weights;
    private readonly Term[] terms;

    private Regression(ImmutableArray<Variable> variables, float[][] columns, float[] weights, float[] pulls)
    {
        (this.columns, this.weights) = (columns, weights);
        var places = Enumerable.Range(1, variables.Length).ToArray();
        var (linear, square) =
            (Sums([.. places.Select(x => new Term(x))], pulls), Sums([.. places.Select(x => new Term(x, x))], pulls));
        int[] strong = [.. places.OrderByDescending(x => double.Hypot(linear[x - 1], square[x - 1])).Take(Paired)];
        terms =
        [
            new(0),
            .. places.SelectMany(
                x => variables[x - 1].Knots.Select(knot => Term.Hinge(x, knot)).Prepend(new(x, x)).Prepend(new(x))),
            .. strong.SelectMany((x, at) => strong.Skip(at + 1).Select(y => new Term(x, y))),
        ];
    }

    /// <summary>The proxy, for every row of the table.</summary>
    /// <param name="variables">The variables that the proxy may use.</param>
    /// <param name="tally">The rows' means.</param>
    /// <param name="rows">The rows to fit.</param>
    /// <param name="precision">For a row, 1 over the variance by which the proxy may miss its mean.</param>
    public static double[] Fit(ImmutableArray<Variable> variables, RowTally tally, int[] rows, Func<int, double> precision)
    {
        var (centre, terms) = Terms(variables, tally, rows, precision);
        float[][] whole = [[.. Enumerable.Repeat(1f, tally.Paths.Length)], .. variables.Select(one => one.Values)];
        double[] proxy = [.. Enumerable.Repeat(centre, tally.Paths.Length)];
        foreach (var (term, coefficient) in terms)
        {
            for (var row = 0; row < proxy.Length; row++) proxy[row] += coefficient * term.At(whole, row);
        }

        return proxy;
    }

    /// <summary>The proxy as a constant, and the terms that add to it. Variable i is their column i + 1.</summary>
    public static (double Centre, (Term Term, double Coefficient)[] Terms) Terms(
        ImmutableArray<Variable> variables, RowTally tally, int[] rows, Func<int, double> precision)
    {
        float[] Gathered(Func<int, double> of)
        {
            var values = Term.ColumnFor(rows.Length);
            for (var at = 0; at < rows.Length; at++) values[at] = (float)Math.Clamp(of(rows[at]), -Largest, Largest);
            return values;
        }

        // Weights are scaled to at most 1, and the losses to the standard error of the most precise row.
        var largest = rows.Max(precision);
        double Weight(int row) => precision(row) / largest;
        var (centre, unit) = (rows.Sum(row => Weight(row) * tally.Means[row]) / rows.Sum(Weight), 1 / Math.Sqrt(largest));
        var pulls = Gathered(row => Weight(row) * (tally.Means[row] - centre) / unit);

        // A fit to every row needs no copy of the columns.
        var isWhole = rows.SequenceEqual(Enumerable.Range(0, tally.Paths.Length));
        float[][] columns =
            [Gathered(_ => 1), .. variables.Select(one => isWhole ? one.Values : Gathered(row => one.Values[row]))];
        var chosen = new Regression(variables, columns, Gathered(Weight), pulls)
            .Select(pulls, Gathered(row => Weight(row) * precision(row) * tally.Variance(row) / tally.Paths[row]));
        return (centre, [.. chosen.Select(one => (one.Term, unit * one.Coefficient))]);
    }

    /// <summary>Forward selection, by the steps of a pivoted Cholesky factorization.</summary>
    /// <param name="pulls">Each row's weight times its loss.</param>
    /// <param name="noises">Each row's weight times its measured noise, over the noise that the weight assumes.</param>
    private IEnumerable<(Term Term, double Coefficient)> Select(float[] pulls, float[] noises)
    {
        var (sizes, overlaps) = (Sums(terms, weights, isSquared: true), Sums(terms, pulls));

        // A term that rests on rows that are noisier than their weights say must gain that much more.
        var hurdles = Sums(terms, noises, isSquared: true).PointwiseDivide(sizes + 1e-30).PointwiseMaximum(1);
        var (left, unexplained) = (sizes.Clone(), overlaps.Clone());
        double Gain(int at) =>
            left[at] > (LeastNovelty * sizes[at]) + 1e-30 ? Math.Pow(unexplained[at], 2) / left[at] / hurdles[at] : 0;

        List<(int Term, Vector<double> Gram, Vector<double> Factor)> chosen = [];
        for (var best = 0; chosen.Count == 0 || (chosen.Count < MostTerms && Gain(best) >= LeastGain);)
        {
            var gram = GramRow(terms[best]);
            var factor = chosen.Aggregate(gram, (rest, one) => rest - (one.Factor[best] * one.Factor)) / Math.Sqrt(left[best]);
            unexplained -= factor * (unexplained[best] / Math.Sqrt(left[best]));
            left -= factor.PointwiseMultiply(factor);
            left[best] = 0;
            chosen.Add((best, gram, factor));
            best = Enumerable.Range(0, terms.Length).MaxBy(Gain);
        }

        var coefficients =
            Matrix<double>.Build.Dense(chosen.Count, chosen.Count, (one, other) => chosen[one].Gram[chosen[other].Term])
            .Solve(Vector<double>.Build.Dense(chosen.Count, one => overlaps[chosen[one].Term]));
        return chosen.Zip(coefficients, (one, coefficient) => (terms[one.Term], coefficient));
    }

    private Vector<double> GramRow(Term term)
    {
        var weighted = new float[weights.Length];
        for (var row = 0; row < weighted.Length; row++) weighted[row] = weights[row] * term.At(columns, row);
        return Sums(terms, weighted);
    }

    private Vector<double> Sums(Term[] some, float[] by, bool isSquared = false)
    {
        var sums = new double[some.Length];
        for (var start = 0; start < by.Length; start += BlockRows)
            Term.AddSums(some, columns, by, start..Math.Min(start + BlockRows, by.Length), isSquared, sums);

        return Vector<double>.Build.Dense(sums);
    }
}
