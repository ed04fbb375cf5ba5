namespace Mlmc.Methods.Proxy;

/// <summary>A function of one column: its distance from a knot, or only the part of that on one side.</summary>
/// <param name="Column">The column's place.</param>
/// <param name="Knot">The knot, in the column's own unit.</param>
/// <param name="Side">1 for max(x − knot, 0), −1 for max(knot − x, 0), and 0 for x − knot.</param>
internal sealed record Piece(int Column, double Knot, int Side)
{
    public double At(double[][] columns, int row) =>
        Side == 0 ? columns[Column][row] - Knot : Math.Max(0, Side * (columns[Column][row] - Knot));
}

/// <summary>A coefficient times up to two pieces.</summary>
internal sealed record FormulaTerm(double Coefficient, ImmutableArray<Piece> Pieces);

/// <summary>
/// A proxy that can be written down, in the columns' own units.
/// The rounds' own proxy can't be, as it builds on all the earlier ones.
/// </summary>
/// <param name="Index">A first fit, which the second takes as one more column, and so can bend. It may be empty.</param>
/// <param name="Loss">The second fit, which gives the loss.</param>
internal sealed record ProxyFormula(FormulaTerm[] Index, FormulaTerm[] Loss)
{
    /// <param name="columns">Each column's value in every row.</param>
    /// <param name="tally">The rows' means.</param>
    /// <param name="rows">The rows to fit.</param>
    /// <param name="precision">For a row, 1 over the variance by which the proxy may miss its mean.</param>
    public static ProxyFormula Fit(double[][] columns, RowTally tally, int[] rows, Func<int, double> precision)
    {
        static Variable Of(double[] column) => Variable.Of(column, Variable.UsualLevels);
        ImmutableArray<Variable> variables = [.. columns.Select(Of)];
        var first = TermsOf(variables, tally, rows, precision);
        var second = TermsOf(variables.Add(Of(Sum(first, columns))), tally, rows, precision);
        var bends = second.SelectMany(term => term.Pieces).Where(piece => piece.Column == columns.Length).ToArray();
        return bends is [] or [{ Side: 0 }] ? new([], first) : new(first, second);
    }

    public double[] On(double[][] columns) => Sum(Loss, [.. columns, Sum(Index, columns)]);

    private static double[] Sum(FormulaTerm[] terms, double[][] columns)
    {
        var sums = new double[columns[0].Length];
        foreach (var (coefficient, pieces) in terms)
        {
            for (var row = 0; row < sums.Length; row++)
            {
                var product = coefficient;
                foreach (var piece in pieces) product *= piece.At(columns, row);
                sums[row] += product;
            }
        }

        return sums;
    }

    private static FormulaTerm[] TermsOf(
        ImmutableArray<Variable> variables, RowTally tally, int[] rows, Func<int, double> precision)
    {
        // A knot keeps five digits of its column's deviation, so that people can read it.
        Piece PieceOf(int place, double knot, int side)
        {
            var variable = variables[place - 1];
            var digits = (int)(5 - Math.Floor(Math.Log10(variable.Deviation)));
            var exact = variable.Mean + (knot * variable.Deviation);
            return new(place - 1, digits <= 15 ? Math.Round(exact, Math.Max(0, digits)) : exact, side);
        }

        FormulaTerm Written((Term Term, double Coefficient) fitted)
        {
            var (x, y, slope, offset, floor) = fitted.Term;
            Piece first = PieceOf(x, -slope * offset, floor == 0 ? (int)slope : 0);
            ImmutableArray<Piece> pieces = y == 0 ? [first] : [first, PieceOf(y, 0, 0)];
            return new(pieces.Aggregate(fitted.Coefficient, (size, one) => size / variables[one.Column].Deviation), pieces);
        }

        var (centre, terms) = Regression.Terms(variables, tally, rows, precision);
        return [new(centre + terms[0].Coefficient, []), .. terms.Skip(1).Select(Written)];
    }
}
