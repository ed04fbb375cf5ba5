using MathNet.Numerics.Distributions;
using static Mlmc.Bench.LiteratureModels;
using static Mlmc.Target;

namespace Mlmc.Bench;

/// <summary>Problems whose loss rests on large payoffs that few inner paths have.</summary>
internal static class RarePayoffCases
{
    public static IEnumerable<Case> All =>
    [
        // A breach of a dam, at 1e-5. By a grid.
        new("dam", OneFactor(Dam), Goal.Rmse(0.02), (ValueAtRisk(0.995), 2.266523)),

        // A linear book, and sold crash puts that pay in 1 path of 150,000 at the VaR. By a grid.
        new("crashput", OneFactor((y, draw) => CrashPut(y, draw, steps: 12)), Goal.Rmse(0.025), (ValueAtRisk(0.99), 2.486628)),

        // Guarantees lose when rates fall, and a run on the insurer becomes possible when they rise. By a grid.
        new("masslapse", OneFactor(MassLapse), Goal.Rmse(4), (ValueAtRisk(0.995), 403.309)),

        // A deep put in a book whose other part is linear.
        Rising("otm-book", 0.05, 0.99, y => y + (2000 * Put(100 * Math.Exp(-0.04 * y), 65, 0.1)), DeepPutBook),

        new("crashput, 120 steps", OneFactor((y, draw) => CrashPut(y, draw, steps: 120)), Goal.Rmse(0.025),
            (ValueAtRisk(0.99), 2.486628)),

        // A default once a walk of 120 steps ends far down. No gradient of the payoff leads there.
        Rising("walk default", 0.02, 0.995, y => y + (2e4 * Below((0.2 * y) - 4.7)),
            (y, draw) => y + draw.Normal() + Real.Where(Sum(120, _ => draw.Normal()) / Math.Sqrt(120) < (0.2 * y) - 4.7, 2e4, 0)),

        // Each of 40 years may bring the failure.
        Rising("forty causes", 0.02, 0.995, y => y + (40 * 2e4 * 2e-7 * Math.Exp(0.4 * y)),
            (y, draw) => y + draw.Normal() + (2e4 * Sum(40, _ => Real.Where(draw.Uniform() < 2e-7 * Real.Exp(0.4 * y), 1, 0)))),

        // A catastrophe and the reinsurer's default must both come.
        Rising("two events", 0.02, 0.995, y => y + (3e4 * 0.002 * Below((0.2 * y) - 3)),
            (y, draw) => y + draw.Normal() + (3e4 * draw.Bernoulli(0.002) * draw.Bernoulli(Real.NormalCdf((0.2 * y) - 3)))),

        // Many small lapses add a large mean that the path at the origin lacks.
        Rising("portfolio", 0.02, 0.995, y => y + 6 + (1e4 * 1e-5 * Math.Exp(0.5 * y)),
            (y, draw) => y + (0.1 * Sum(200, _ => draw.Bernoulli(0.3))) + (1e4 * draw.Bernoulli(1e-5 * Real.Exp(0.5 * y)))),

        // A senior tranche pays if 8 of 100 names default. No shift measures that, so the right outcome is a warning.
        Rising("tranche", 0.02, 0.995, y => y + (2e4 * (1 - Binomial.CDF(0.01, 100, 7))),
            (y, draw) => y + draw.Normal() + Real.Where(Sum(100, _ => draw.Bernoulli(0.01)) > 7.5, 2e4, 0))
            with { Goal = Goal.Rmse(0.02).Within(1e6) },

        // A payoff whose mean is a two-thousandth of the goal.
        Rising("negligible", 0.02, 0.995, y => y + 1e-5, (y, draw) => y + draw.Normal() + (1e3 * draw.Bernoulli(1e-8))),
    ];

    public static Case Named(string name) => All.First(one => one.Name == name);

    public static Real Dam(Real y, Draw draw) =>
        Real.Exp((0.25 * y) + (0.3 * draw.Normal()) - 0.045) + (1e4 * draw.Bernoulli(1e-5 * Real.Exp(0.5 * y)));

    public static Real MassLapse(Real y, Draw draw) =>
        (-100 * y) + (50 * draw.Normal()) + (4e5 * draw.Bernoulli(Real.NormalCdf((0.8 * y) - 5)));

    private static Real CrashPut(Real y, Draw draw, int steps)
    {
        var book = -y + (0.5 * draw.Normal());
        var walk = Sum(steps, _ => 0.1 / Math.Sqrt(steps) * draw.Normal());
        return book + (2e4 * Real.Max(60 - (100 * Real.Exp((0.03 * y) + walk - 0.005)), 0));
    }

    private static double Below(double z) => Normal.CDF(0, 1, z);

    /// <summary>The VaR of a loss that rises with one normal.</summary>
    private static Case Rising(string name, double error, double level, Func<double, double> loss, Func<Real, Draw, Real> path) =>
        new(name, OneFactor(path), Goal.Rmse(error), (ValueAtRisk(level), loss(Normal.InvCDF(0, 1, level))));
}
