using MathNet.Numerics.Distributions;
using MathNet.Numerics.Integration;
using static Mlmc.Bench.LiteratureModels;
using static Mlmc.Target;

namespace Mlmc.Bench;

/// <summary>Models made to break the rules for jumps, atoms, shrunken factors and truncated weights.</summary>
internal static class AdversarialCases
{
    public static IEnumerable<Case> All =>
    [
        // Ordinary noise hides a jump of 1,000 in about one path of 3,000 at the quantile. Its chance grows with the loss.
        Of("masked-jumps", 0.05, 0.99, loss: y => y + (1000 * Normal.CDF(0, 1, (0.25 * y) - 4)),
            (y, draw) => y + draw.Normal() + Real.Where(draw.Normal() < (0.25 * y) - 4, 1000, 0)),

        // The jumps are recoveries, and point away from the tail.
        Of("rare-recovery", 0.03, 0.995, loss: y => y - 0.4,
            (y, draw) => y + (0.5 * draw.Normal()) - Real.Where(draw.Uniform() < 0.002, 200, 0)),

        // A narrow mode that is no atom holds the quantile: the slope falls to a tenth between 2 and 2.6.
        Of("narrow-mode", 0.01, 0.99, loss: y => y - (0.9 * Math.Clamp(y - 2, 0, 0.6)),
            (y, draw) => y - (0.9 * Real.Min(Real.Max(y - 2, 0), 0.6)) + draw.Normal()),

        // The density falls to a fifth just beyond the quantile.
        Of("density-step", 0.03, 0.99, loss: y => y + (4 * Math.Max(y - 2.36, 0)),
            (y, draw) => y + (4 * Real.Max(y - 2.36, 0)) + (2 * draw.Normal())),

        // A t copula of 12 factors with 4 degrees, so that 4 of 16 normals must shrink. Their scaled sum has Student's law.
        new("t-copula", TCopula(), Goal.Rmse(0.1), (ValueAtRisk(0.995), StudentT.InvCDF(0, 1, 4, 0.995)),
            (ExpectedShortfall(0.995), StudentShortfall(4, 0.995))),

        // A kink at an atom, in a function that the estimator can't see into. Exact: 2 (φ(1) − Φ(−1)).
        new("flat-absolute", OneFactor((y, draw) => Real.Max(y - 1, 0) + Real.Min(y + 1, 0) + draw.Normal()), Goal.Rmse(0.01),
            (Expectation(Math.Abs), 2 * (Normal.PDF(0, 1, 1) - Normal.CDF(0, 1, -1)))),
    ];

    /// <summary>A loss that rises with one normal, whose VaR and ES follow by quadrature.</summary>
    private static Case Of(
        string name, double error, double level, Func<double, double> loss, Func<Real, Draw, Real> path) => new(
        name, OneFactor(path), Goal.Rmse(error),
        (ValueAtRisk(level), loss(Normal.InvCDF(0, 1, level))), (ExpectedShortfall(level), Shortfall(level, loss)));

    private static double Shortfall(double level, Func<double, double> loss) =>
        SimpsonRule.IntegrateComposite(y => loss(y) * Normal.PDF(0, 1, y), Normal.InvCDF(0, 1, level), 7, 4000) / (1 - level);

    private static double StudentShortfall(double freedom, double level)
    {
        var quantile = StudentT.InvCDF(0, 1, freedom, level);
        return StudentT.PDF(0, 1, freedom, quantile) * (freedom + (quantile * quantile)) / (freedom - 1) / (1 - level);
    }

    private static NestedModel TCopula() => NestedModel.Create(
        draw => Sum(12, _ => draw.Normal()) / Real.Sqrt(12 * Sum(4, _ => Square(draw.Normal())) / 4),
        (loss, draw) => loss + (2 * draw.Normal()));
}
