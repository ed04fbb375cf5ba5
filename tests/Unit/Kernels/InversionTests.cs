using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using Mlmc;
using Mlmc.Numerics;
using static Unit.Kernels.Samples;

namespace Unit.Kernels;

/// <summary>Each draw is its law's quantile at a chosen normal, in traced and in scalar models.</summary>
public class InversionTests
{
    private static readonly double[] Normals = Spread(-16, 16, 4000);

    public static TheoryData<double> Degrees => [1, 1.01, 1.5, 2, 2.7, 4, 7.3, 30, 123.4, 1000, 1e6];

    public static TheoryData<double> Shapes => [0.001, 0.003, 0.01, 0.07, 0.5, 1, 2.5, 9.9, 100, 1e4, 1e6];

    [Theory]
    [MemberData(nameof(Degrees))]
    public void Student_t_is_within_its_bound(double degrees)
    {
        var traced = Scenarios(draw => draw.StudentT(degrees)).At(Normals);
        var scalar = ScalarScenarios(draw => draw.StudentT(degrees)).At(Normals);
        Assert.Equal(traced.Order(), traced);
        foreach (var (z, t, solved) in Normals.Zip(traced, scalar))
        {
            Assert.Equal(solved, t, 1e-12 * Math.Abs(t));
            Assert.Equal(Math.Sign(z), Math.Sign(t));

            // Math.NET's tail is good to some ulps of ln Γ(ν/2), which is about ν·ln ν, and of ν/(ν + t²).
            var (tail, density) = (StudentT.CDF(0, 1, degrees, -Math.Abs(t)), StudentT.PDFLn(0, 1, degrees, t));
            var own = 1e-15 * degrees * ((tail * (10 + Math.Log(degrees))) + (Math.Exp(density) / Math.Abs(t)));
            Assert.Equal(Portable.NormalCdf(-Math.Abs(z)), tail, own + (1e-12 * Math.Abs(t) * Math.Exp(density)));
        }
    }

    [Theory]
    [MemberData(nameof(Shapes))]
    public void Gamma_is_within_its_bound(double shape)
    {
        const double bound = 2e-10;
        var traced = Scenarios(draw => draw.Gamma(shape, 1)).At(Normals);
        var scalar = ScalarScenarios(draw => draw.Gamma(shape, 1)).At(Normals);
        Assert.Equal(traced.Order(), traced);
        foreach (var (z, x, solved) in Normals.Zip(traced, scalar))
        {
            Assert.Equal(solved, x, (bound * x) + double.Epsilon);
            if (x < 1e-300)
            {
                Assert.True(Portable.NormalCdf(z) <= LowerGamma(shape, 1e-300));
                continue;
            }

            var tail = z < 0 ? LowerGamma(shape, x) : x < 1 ? 1 - LowerGamma(shape, x) : UpperGamma(shape, x);
            var densityOfLog = Math.Exp((shape * Math.Log(x)) - x - SpecialFunctions.GammaLn(shape));
            Assert.Equal(Portable.NormalCdf(-Math.Abs(z)), tail, bound * densityOfLog);
        }
    }

    [Fact]
    public void Poisson_counts_step_within_their_bound_of_the_true_normals()
    {
        const double bound = 1e-10;

        // The mean is the first factor, so one model serves for all of them.
        var source = Scenarios(draw => draw.Poisson(draw.Normal()));
        double[] means =
            [.. Spread(-57, 0, 300).Select(double.Exp10), .. Spread(0, 200, 1500), .. Spread(2, 5, 60).Select(double.Exp10)];
        foreach (var mean in means.Concat([1, 2, 10, 1e4, 1e7, 1e9]))
        {
            var steps = PoissonSteps(mean);
            double[] normals = [.. steps.SelectMany(step => new[] { step.Normal - bound, step.Normal + bound })];
            var counts = normals.Length == 0 ? [] : source.At([.. normals.Select(_ => mean)], normals);
            if (!steps.SelectMany(step => new double[] { step.Count - 1, step.Count }).SequenceEqual(counts))
                Assert.Fail($"A count is wrong at the mean {mean:R}.");
        }
    }

    [Theory]
    [InlineData(0.001)]
    [InlineData(0.7)]
    [InlineData(3)]
    [InlineData(16.5)]
    [InlineData(250)]
    [InlineData(1e4)]
    public void Poisson_counts_are_the_quantiles_of_MathNet(double mean)
    {
        var counts = Scenarios(draw => draw.Poisson(mean)).At(Normals);
        Assert.Equal(counts, ScalarScenarios(draw => draw.Poisson(mean)).At(Normals));
        foreach (var (z, count) in Normals.Zip(counts))
        {
            if (z < 0)
                Assert.InRange(Portable.NormalCdf(z), count == 0 ? 0 : UpperGamma(count, mean), UpperGamma(count + 1, mean));
            else
                Assert.InRange(Portable.NormalCdf(-z), LowerGamma(count + 1, mean), count == 0 ? 1 : LowerGamma(count, mean));
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(double.Epsilon)]
    [InlineData(1e-60)]
    public void A_vanishing_mean_gives_no_events(double mean) =>
        Assert.All(Scenarios(draw => draw.Poisson(mean)).At([.. Normals, 1e9]), count => Assert.Equal(0, count));

    [Theory]
    [InlineData(0)]
    [InlineData(1e-15)]
    [InlineData(0.003)]
    [InlineData(0.5)]
    [InlineData(0.999)]
    [InlineData(1)]
    public void Bernoulli_is_one_for_the_top_share_of_normals(double probability)
    {
        var edge = -Normal.InvCDF(0, 1, probability);
        double[] normals = [.. Normals, .. new[] { edge - 1e-13, edge + 1e-13 }.Where(double.IsFinite)];
        var expected = normals.Select(z => z > edge ? 1.0 : 0);
        Assert.Equal(expected, Scenarios(draw => draw.Bernoulli(probability)).At(normals));
        Assert.Equal(expected, ScalarScenarios(draw => draw.Bernoulli(probability)).At(normals));
    }

    [Fact]
    public void Normals_beyond_the_reach_give_finite_draws_that_still_rise()
    {
        double[] normals = [-1e6, -40, -16, -1e-200, 0, 1e-200, 16, 40, 1e6];
        (Func<Draw, Real> Traced, Func<ScalarDraw, double> Scalar)[] laws =
        [
            (draw => draw.StudentT(1), draw => draw.StudentT(1)),
            (draw => draw.Gamma(3, 2), draw => draw.Gamma(3, 2)),
            (draw => draw.Poisson(400), draw => draw.Poisson(400)),
        ];
        foreach (var law in laws)
        {
            var (traced, scalar) = (Scenarios(law.Traced).At(normals), ScalarScenarios(law.Scalar).At(normals));
            Assert.Equal(traced.Order(), traced);
            Assert.True(traced[0] < traced[4] && traced[4] < traced[^1]);
            Assert.All(traced.Zip(scalar), pair => Assert.Equal(pair.Item1, pair.Item2, 1e-10 * Math.Abs(pair.Item1)));
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(64)]
    public void Inner_draws_have_the_moments_of_their_scenarios_parameters(int net)
    {
        // Each loss has mean 0 in every scenario.
        Func<Real, Draw, Real>[] gaps =
        [
            (level, draw) => draw.Poisson(20 * level) - (20 * level),
            (level, draw) => Real.Pow(draw.Poisson(level) - level, 2) - level,
            (level, draw) => draw.Bernoulli(level) - level,
            (level, draw) => draw.Gamma(0.4, level) - (0.4 * level),
            (level, draw) => Real.Pow(draw.Gamma(3, level) - (3 * level), 2) - (3 * level * level),
            (_, draw) => Real.Pow(draw.StudentT(9), 2) - (9.0 / 7),
        ];
        foreach (var gap in gaps)
            AssertMean(0, NestedModel.Create(draw => draw.Uniform(), gap).Source().Means(4000, paths: 64, net: net));
    }

    [Fact]
    public void The_tail_method_steers_an_inverted_draw()
    {
        const double level = 0.9995;
        (Func<Draw, Real> Law, double Quantile)[] laws =
            [(draw => draw.StudentT(5), StudentT.InvCDF(0, 1, 5, level)), (draw => draw.Gamma(2, 1), Gamma.InvCDF(2, 1, level))];
        foreach (var (law, quantile) in laws)
        {
            const double goal = 0.02;
            var risk = NestedModel.Create(law, (loss, draw) => loss + (0.1 * draw.Normal()))
                .Estimate(Target.ValueAtRisk(level), Goal.Rmse(goal), 1, new() { Method = Method.Tail });
            Assert.Equal(quantile, risk.Value, Tolerance * goal);
        }
    }

    [Fact]
    public void A_random_parameter_out_of_range_gives_NaN()
    {
        (Func<Real, Draw, Real> Law, double[] Bad)[] laws =
        [
            ((mean, draw) => draw.Poisson(mean), [-1e-9, 1.1e9, double.PositiveInfinity, double.NaN]),
            ((probability, draw) => draw.Bernoulli(probability), [-1e-9, 1 + 1e-9, double.NaN]),
            ((scale, draw) => draw.Gamma(2, scale), [-1e-9, double.NaN]),
        ];
        foreach (var (law, bad) in laws)
        {
            var isNumber = Scenarios(draw => Real.Where(law(draw.Normal(), draw) >= 0, 1, 0));
            Assert.Equal([1, 1, .. new double[bad.Length]], isNumber.At([0, 1, .. bad], new double[bad.Length + 2]));
        }
    }

    [Fact]
    public void A_constant_parameter_out_of_range_is_refused_by_name()
    {
        var one = CorrelationMatrix.Create([[1]]);
        (string Opening, Func<Draw, Real> Traced, Func<ScalarDraw, double> Scalar)[] mistakes =
        [
            ("degrees of freedom '0.5'", draw => draw.StudentT(0.5), draw => draw.StudentT(0.5)),
            ("freedom 'NaN'", draw => draw.TCopulaNormals(one, double.NaN)[0], draw => draw.TCopulaNormals(one, double.NaN)[0]),
            ("gamma shape '0'", draw => draw.Gamma(0, 1), draw => draw.Gamma(0, 1)),
            ("gamma scale '-2'", draw => draw.Gamma(1, -2), draw => draw.Gamma(1, -2)),
            ("Poisson mean '-1'", draw => draw.Poisson(-1), draw => draw.Poisson(-1)),
            ("Bernoulli probability '1.5'", draw => draw.Bernoulli(1.5), draw => draw.Bernoulli(1.5)),
        ];
        foreach (var (opening, traced, scalar) in mistakes)
        {
            Assert.Contains(opening, Assert.Throws<InvalidInputException>(() => Scenarios(traced)).Message);
            Assert.Contains(opening, Assert.Throws<RunFailedException>(() => ScalarScenarios(scalar).Means(1)).Message);
        }
    }

    // Math.NET takes an x under 1e-15 for 0. There the series' first term is exact to rounding.
    private static double LowerGamma(double shape, double x) => x < 1e-14
        ? Math.Exp((shape * Math.Log(x)) - SpecialFunctions.GammaLn(shape + 1))
        : SpecialFunctions.GammaLowerRegularized(shape, x);

    private static double UpperGamma(double shape, double x) => SpecialFunctions.GammaUpperRegularized(shape, x);

    // The normals at which each count starts, from sums of the masses. Math.NET's gamma function is too rough at large means.
    private static (int Count, double Normal)[] PoissonSteps(double mean)
    {
        var (mode, span) = ((int)mean, (int)(20 * Math.Sqrt(mean)) + 100);
        var first = Math.Max(0, mode - span);
        var masses = new double[mode + span - first];
        masses[mode - first] = 1;
        for (var k = mode + 1; k < mode + span; k++)
            masses[k - first] = masses[k - first - 1] * mean / k;
        for (var k = mode; k > first; k--)
            masses[k - first - 1] = masses[k - first] * k / mean;

        var (below, above) = (new double[masses.Length + 1], new double[masses.Length + 1]);
        for (var i = 1; i <= masses.Length; i++)
            (below[i], above[^(i + 1)]) = (below[i - 1] + masses[i - 1], above[^i] + masses[^i]);
        return
        [
            .. from i in Enumerable.Range(1, masses.Length - 1)
               let size = Normal.InvCDF(0, 1, Math.Min(below[i], above[i]) / above[0])
               where size > -16
               select (first + i, below[i] < above[i] ? size : -size),
        ];
    }
}
