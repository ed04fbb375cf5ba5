using MathNet.Numerics.LinearAlgebra;
using Mlmc.Samples;

namespace Mlmc.Attribution;

/// <summary>An output's fit at the centre.</summary>
/// <param name="Value">The output's mean at the centre.</param>
/// <param name="Slope">The output's slope against the loss.</param>
/// <param name="Coefficients">The whole polynomial, less the output's value at the fit's first point.</param>
internal readonly record struct OutputFit(double Value, double Slope, double[] Coefficients);

/// <summary>
/// A weighted polynomial regression on the loss, around a centre. A scenario enters at its mean and at its halves' means, with
/// the signs of its level's rule, so every sum of the regression is a multilevel estimate. That cancels the bias of choosing
/// scenarios by a noisy loss, which would credit the noisiest output with too much. The outputs add up to the loss, so their fits
/// add up to the centre.
/// </summary>
internal sealed class LocalFit
{
    /// <summary>
    /// A parabola has twice the variance of a plain mean where the losses fill the window. At twice that variance again the
    /// losses don't fill it, as in a table's narrow band, and a lower degree is taken.
    /// </summary>
    private const double MostInflation = 4;

    private readonly KeptScenario[] scenarios;
    private readonly Point[] points;
    private readonly Matrix<double> inverse;

    // The polynomial that turns a point's mass into its weight at the centre: the inverse's first row.
    private readonly double[] weighting;

    private LocalFit(KeptScenario[] scenarios, Point[] points, Window window, Matrix<double> inverse) =>
        (this.scenarios, this.points, Window, this.inverse, weighting) =
            (scenarios, points, window, inverse, [.. inverse.Row(0)]);

    public Window Window { get; }

    public int Degree => weighting.Length - 1;

    /// <summary>The fit of the highest degree, up to a limit, that the points determine. Null if they have no mass.</summary>
    /// <param name="sample">The scenarios.</param>
    /// <param name="rules">The rule of each level that is used.</param>
    /// <param name="window">Which losses count, and how much.</param>
    /// <param name="degree">The highest degree to try.</param>
    public static LocalFit? Of(KeptSample sample, TermRule[] rules, Window window, int degree)
    {
        var (points, sums) = (PointsOf(sample.Scenarios, rules, window), new double[(2 * degree) + 1]);
        foreach (var point in points) point.AddPowers(sums, 1);
        var fits = Enumerable.Range(1, degree + 1)
            .Select(size => Matrix<double>.Build.Dense(size, size, (row, column) => sums[row + column]))
            .TakeWhile(IsDetermined)
            .Select(moments => new LocalFit(sample.Scenarios, points, window, moments.Inverse())).ToArray();
        var variances = Array.ConvertAll(fits, fit => fit.SumsOverScenarios(_ => 1).Squares);
        return fits.Where((_, at) => variances[at] <= MostInflation * variances[0]).LastOrDefault();
    }

    /// <summary>Each scenario's weight in a mean at the centre. They add up to 1, and some may be below 0.</summary>
    public (KeptScenario Scenario, double Weight)[] Weights() =>
        [.. points.GroupBy(point => point.Scenario, WeightOf).Select(own => (scenarios[own.Key], own.Sum()))];

    public OutputFit Fit(int output)
    {
        // Differences from the first point keep a constant exact.
        var first = OutputAt(points[0], output);
        var sums = new double[weighting.Length];
        foreach (var point in points) point.AddPowers(sums, OutputAt(point, output) - first);
        double[] coefficients = [.. inverse * Vector<double>.Build.Dense(sums)];
        return new(first + coefficients[0], Degree > 0 ? coefficients[1] / Window.Scale : 0, coefficients);
    }

    /// <summary>The polynomial at any loss.</summary>
    public double ValueAt(OutputFit fit, double loss) =>
        fit.Value + Rise(fit.Coefficients, (loss - Window.Centre) / Window.Scale);

    /// <summary>
    /// The sandwich estimate of a fit's standard error.
    /// Its degrees of freedom are Satterthwaite's, as a few scenarios may carry it.
    /// </summary>
    /// <param name="output">The output's number.</param>
    /// <param name="fit">That output's fit.</param>
    /// <param name="offset">The value about which residuals are taken.</param>
    public (double Error, double Freedom) ErrorOf(int output, OutputFit fit, double offset)
    {
        var (squares, fourths) = SumsOverScenarios(
            point => OutputAt(point, output) - fit.Value - Rise(fit.Coefficients, point.Place) - offset);
        return (Math.Sqrt(squares), double.IsNormal(fourths) ? squares * squares / fourths : double.PositiveInfinity);
    }

    private static Point[] PointsOf(KeptScenario[] scenarios, TermRule[] rules, Window window)
    {
        List<Point> points = [];
        void Add(int at, double coefficient, double secondShare)
        {
            var loss = scenarios[at].LossAt(secondShare);
            var mass = coefficient == 0 ? 0 : coefficient * scenarios[at].Weight * window.Kernel(loss);
            if (mass != 0) points.Add(new(at, secondShare, (loss - window.Centre) / window.Scale, mass));
        }

        for (var at = 0; at < scenarios.Length; at++)
        {
            if (scenarios[at].Level >= rules.Length) continue;
            var rule = rules[scenarios[at].Level];
            Add(at, rule.Mean, 1 - scenarios[at].Halves.FirstShare);
            Add(at, rule.First, 0);
            Add(at, rule.Second, 1);
        }

        return [.. points];
    }

    /// <summary>Whether the moments are those of a law with enough distinct points, and not singular but for rounding.</summary>
    private static bool IsDetermined(Matrix<double> moments) =>
        moments[0, 0] > 0 && (moments / moments[0, 0]).Determinant() > 1e-9;

    private static double Rise(double[] coefficients, double place)
    {
        var rise = 0.0;
        for (var power = coefficients.Length - 1; power > 0; power--) rise = (rise + coefficients[power]) * place;
        return rise;
    }

    /// <summary>The second and fourth powers of each scenario's weighted sum of something at its points.</summary>
    private (double Squares, double Fourths) SumsOverScenarios(Func<Point, double> of)
    {
        var (squares, fourths, own) = (0.0, 0.0, 0.0);
        for (var at = 0; at < points.Length; at++)
        {
            var point = points[at];
            own += WeightOf(point) * of(point);
            if (at + 1 < points.Length && points[at + 1].Scenario == point.Scenario) continue;
            (squares, fourths, own) = (squares + (own * own), fourths + (own * own * own * own), 0);
        }

        return (squares, fourths);
    }

    private double OutputAt(Point point, int output) => scenarios[point.Scenario].OutputAt(output, point.SecondShare);

    private double WeightOf(Point point) => point.Mass * (weighting[0] + Rise(weighting, point.Place));

    /// <summary>A scenario's mean, or one of its halves', at some scales from the centre.</summary>
    private readonly record struct Point(int Scenario, double SecondShare, double Place, double Mass)
    {
        /// <summary>Adds a value times its mass times each power of its place.</summary>
        public void AddPowers(double[] sums, double value)
        {
            var term = Mass * value;
            for (var power = 0; power < sums.Length; power++, term *= Place) sums[power] += term;
        }
    }
}
