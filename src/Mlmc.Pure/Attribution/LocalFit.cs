using MathNet.Numerics.LinearAlgebra;
using Mlmc.Samples;

namespace Mlmc.Attribution;

/// <summary>An output's fit at the centre.</summary>
/// <param name="Value">Its mean there.</param>
/// <param name="Slope">How it moves with the loss.</param>
/// <param name="Coefficients">The whole polynomial, less the output's value at the fit's first point.</param>
internal readonly record struct OutputFit(double Value, double Slope, Vector<double> Coefficients);

/// <summary>
/// A weighted polynomial regression on the loss, around a centre. A scenario enters at its mean and at its halves' means, with
/// the signs of its level's rule, so every sum of the regression is a multilevel estimate. That cancels the bias of choosing
/// scenarios by a noisy loss, which would credit the noisiest output with too much. The outputs add up to the loss, so their fits
/// add up to the centre.
/// </summary>
internal sealed class LocalFit
{
    /// <summary>
    /// A parabola has twice the variance of a plain mean where the losses fill the window. At twice that again they don't, as in
    /// a table's narrow band, and a lower degree is taken.
    /// </summary>
    private const double MostInflation = 4;

    private readonly KeptScenario[] scenarios;
    private readonly Point[] points;
    private readonly Matrix<double> inverse;

    private LocalFit(KeptScenario[] scenarios, Point[] points, Window window, Matrix<double> inverse) =>
        (this.scenarios, this.points, Window, this.inverse) = (scenarios, points, window, inverse);

    public Window Window { get; }

    public int Degree => inverse.RowCount - 1;

    /// <summary>The fit of the highest degree, up to a limit, that the points determine. Null if they have no mass.</summary>
    /// <param name="sample">The scenarios.</param>
    /// <param name="rules">One for each level that is used.</param>
    /// <param name="window">Which losses count, and how much.</param>
    /// <param name="degree">The limit.</param>
    public static LocalFit? Of(KeptSample sample, TermRule[] rules, Window window, int degree)
    {
        List<Point> points = [];
        foreach (var (at, scenario) in sample.Scenarios.Index())
        {
            void Add(double coefficient, double secondShare)
            {
                var loss = scenario.LossAt(secondShare);
                var mass = coefficient * scenario.Weight * window.Kernel(loss);
                if (mass != 0) points.Add(new(at, secondShare, (loss - window.Centre) / window.Scale, mass));
            }

            if (scenario.Level >= rules.Length) continue;
            Add(rules[scenario.Level].Mean, 1 - scenario.Halves.FirstShare);
            Add(rules[scenario.Level].First, 0);
            Add(rules[scenario.Level].Second, 1);
        }

        var sums = Enumerable.Range(0, (2 * degree) + 1)
            .Select(power => points.Sum(one => one.Mass * one.Power(power))).ToArray();
        var fits = Enumerable.Range(1, degree + 1)
            .Select(size => Matrix<double>.Build.Dense(size, size, (row, column) => sums[row + column]))
            .TakeWhile(IsDetermined)
            .Select(moments => new LocalFit(sample.Scenarios, [.. points], window, moments.Inverse())).ToArray();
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
        var coefficients = inverse * Vector<double>.Build.Dense(
            inverse.RowCount, power => points.Sum(point => point.Mass * point.Power(power) * (OutputAt(point, output) - first)));
        return new(first + coefficients[0], Degree > 0 ? coefficients[1] / Window.Scale : 0, coefficients);
    }

    /// <summary>The polynomial at any loss.</summary>
    public double ValueAt(OutputFit fit, double loss) => fit.Value + Rise(fit, (loss - Window.Centre) / Window.Scale);

    /// <summary>
    /// The sandwich estimate of a fit's standard error. Its degrees of freedom are Satterthwaite's, as a few scenarios may carry
    /// it.
    /// </summary>
    /// <param name="output">Which.</param>
    /// <param name="fit">Its fit.</param>
    /// <param name="offset">Residuals are taken about this.</param>
    public (double Error, double Freedom) ErrorOf(int output, OutputFit fit, double offset)
    {
        var (squares, fourths) =
            SumsOverScenarios(point => OutputAt(point, output) - fit.Value - Rise(fit, point.Place) - offset);
        return (Math.Sqrt(squares), double.IsNormal(fourths) ? squares * squares / fourths : double.PositiveInfinity);
    }

    /// <summary>Whether the moments are those of a law with enough distinct points, and not singular but for rounding.</summary>
    private static bool IsDetermined(Matrix<double> moments) =>
        moments[0, 0] > 0 && (moments / moments[0, 0]).Determinant() > 1e-9;

    private static double Rise(OutputFit fit, double place)
    {
        var rise = 0.0;
        for (var power = fit.Coefficients.Count - 1; power > 0; power--) rise = (rise + fit.Coefficients[power]) * place;
        return rise;
    }

    /// <summary>The second and fourth powers of each scenario's weighted sum of something at its points.</summary>
    private (double Squares, double Fourths) SumsOverScenarios(Func<Point, double> of)
    {
        var (squares, fourths, own) = (0.0, 0.0, 0.0);
        foreach (var (at, point) in points.Index())
        {
            own += WeightOf(point) * of(point);
            if (at + 1 < points.Length && points[at + 1].Scenario == point.Scenario) continue;
            (squares, fourths, own) = (squares + (own * own), fourths + (own * own * own * own), 0);
        }

        return (squares, fourths);
    }

    private double OutputAt(Point point, int output) => scenarios[point.Scenario].OutputAt(output, point.SecondShare);

    private double WeightOf(Point point)
    {
        var weight = 0.0;
        for (var power = 0; power <= Degree; power++) weight += inverse[0, power] * point.Power(power);
        return point.Mass * weight;
    }

    /// <summary>A scenario's mean, or one of its halves', at some scales from the centre.</summary>
    private readonly record struct Point(int Scenario, double SecondShare, double Place, double Mass)
    {
        public double Power(int power) => power == 0 ? 1 : Place * Power(power - 1);
    }
}
