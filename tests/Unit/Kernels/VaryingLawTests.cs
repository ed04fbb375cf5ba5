using MathNet.Numerics.Distributions;
using Mlmc;
using Mlmc.Numerics;
using static Unit.Kernels.Samples;

namespace Unit.Kernels;

/// <summary>Laws and lookups whose parameters come from the scenario.</summary>
public class VaryingLawTests
{
    [Fact]
    public void A_gamma_law_with_a_varying_shape_is_within_its_bound()
    {
        // At a second normal of 40 the uniform is 1, which leaves the quantile of the shape + 1.
        var source = Scenarios(draw => draw.Gamma(draw.Normal(), 1));
        var normals = Spread(-8, 8, 60);
        foreach (var shape in Spread(-3, 6, 80).Select(double.Exp10))
        {
            var found = source.At([.. normals.Select(_ => shape)], normals, [.. normals.Select(_ => 40.0)]);
            foreach (var (z, x) in normals.Zip(found)) Assert.Equal(new GammaLaw(shape + 1).LogQuantile(z), Math.Log(x), 1e-8);
        }
    }

    [Theory]
    [InlineData(0.3, 2.5)]
    [InlineData(40, 0.05)]
    public void Gamma_and_beta_draws_have_their_laws(double a, double b)
    {
        static Real Varying(double value, Draw draw) => Real.Where(draw.Normal() < 100, value, 1);
        void AssertLaw(double[] sample, Func<double, double> cdf, params double[] places) =>
            Assert.All(places, at => AssertMean(cdf(at), sample.Select(x => x <= at ? 1.0 : 0)));

        var gamma = Paths(draw => draw.Gamma(Varying(a, draw), 2)).Means(20_000);
        AssertLaw(gamma, x => Gamma.CDF(a, 0.5, x), 1.5 * a, 2 * a, 2.5 * a);
        Mlmc.Requests.ISource[] betas =
        [
            Paths(draw => draw.Beta(Varying(a, draw), Varying(b, draw))), Paths(draw => draw.Beta(a, b)),
            ScalarScenarios(draw => draw.Beta(a, b)),
        ];
        foreach (var beta in betas) AssertLaw(beta.Means(20_000), x => Beta.CDF(a, b, x), a / (a + b), Math.Sqrt(a / (a + b)));
    }

    [Theory]
    [InlineData(1, 0.5)]
    [InlineData(30, 0.02)]
    [InlineData(2000, 0.7)]
    public void Binomial_counts_step_at_their_true_normals(int trials, double probability)
    {
        double Mass(int from, int to) => Enumerable.Range(from, to - from).Sum(k => Binomial.PMF(probability, trials, k));
        var steps = from count in Enumerable.Range(0, trials)
                    where count % (1 + (trials / 100)) == 0
                    let below = Mass(0, count + 1)
                    let normal = below < 0.5 ? Normal.InvCDF(0, 1, below) : -Normal.InvCDF(0, 1, Mass(count + 1, trials + 1))
                    where Math.Abs(normal) < 16
                    from side in Enumerable.Range(0, 2)
                    select (Normal: normal + ((side - 0.5) * 2e-8), Count: (double)count + side);
        var (normals, counts) = (steps.Select(one => one.Normal).ToArray(), steps.Select(one => one.Count).ToArray());
        Assert.NotEmpty(counts);
        Assert.Equal(
            counts, Scenarios(draw => draw.Binomial(trials, draw.Normal())).At([.. normals.Select(_ => probability)], normals));
        Assert.Equal(counts, ScalarScenarios(draw => draw.Binomial(trials, probability)).At(normals));
    }

    [Fact]
    public void Certain_trials_are_exact_and_bad_parameters_are_refused()
    {
        Assert.Equal([0, 0, 7, 7], Scenarios(draw => draw.Binomial(7, draw.Normal())).At([0, 0, 1, 1], [-9, 9, -9, 9]));
        Assert.Throws<RunFailedException>(() => Scenarios(draw => draw.Binomial(7, draw.Normal())).At([1.5], [0]));
        Assert.Throws<RunFailedException>(() => Scenarios(draw => draw.Beta(draw.Normal(), 1)).At([-1], [0], [0], [0]));
        Assert.Throws<InvalidInputException>(() => Scenarios(draw => draw.Binomial(-1, 0.5)));
        Assert.Contains("beta shape", Assert.Throws<InvalidInputException>(() => Scenarios(draw => draw.Beta(0, 1))).Message);
    }

    [Fact]
    public void An_index_picks_among_varying_values_and_a_clamp_holds_one()
    {
        var picked = Scenarios(draw => draw.Normal() is var x ? Real.At([x, 10 * x, Real.Clamp(x, 2.5, 3)], x) : 0);
        Assert.Equal([-1, 0.5, 10, 15, 2.5, 2.75, 3], picked.At([-1, 0.5, 1, 1.5, 2, 2.75, 9]));
        Assert.Equal(double.NaN, Real.At([1, 2], double.NaN));
        Assert.Throws<InvalidInputException>(() => Real.At([], 0));
    }
}
