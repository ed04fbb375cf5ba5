using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using Mlmc;
using Mlmc.Numerics;
using static Unit.Kernels.Samples;

namespace Unit.Kernels;

public class CorrelationTests
{
    private static readonly double[][] Three = [[1, 0.6, -0.3], [0.6, 1, 0.2], [-0.3, 0.2, 1]];

    public static TheoryData<string, double[][]> Mistakes => new()
    {
        { "has no rows", [] },
        { "is not square: its size is 2, but row [1] has length 3", [[1, 0], [0, 1, 0]] },
        { "is not symmetric: entry [0][1] is 0.5, but [1][0] is 0.4", [[1, 0.5], [0.4, 1]] },
        { "must have 1 on its diagonal, but entry [1][1] is 0.04", [[1, 0], [0, 0.04]] },
        { "must have 1 on its diagonal, but entry [0][0] is NaN", [[double.NaN]] },
        { "must have entries from -1 to 1, but entry [0][1] is 25", [[1, 25], [25, 1]] },
        { "must have entries from -1 to 1, but entry [1][0] is NaN", [[1, 0], [double.NaN, 1]] },
        {
            "is not positive semi-definite: entry [1][2] is 0.1, but the correlations with [0] allow only 0.28 to 1",
            [[1, 0.8, 0.8], [0.8, 1, 0.1], [0.8, 0.1, 1]]
        },
        {
            "is not positive semi-definite: entry [1][2] is 0.3, but the correlations with [0] allow only 0.49999",
            [[1, 1, 0.5], [1, 1, 0.3], [0.5, 0.3, 1]]
        },
    };

    [Theory]
    [MemberData(nameof(Mistakes))]
    public void A_matrix_that_is_no_correlation_is_refused_with_its_entry(string reason, double[][] rows) => Assert.StartsWith(
        $"The correlation matrix {reason}", Assert.Throws<InvalidInputException>(() => CorrelationMatrix.Create(rows)).Message);

    [Fact]
    public void Correlated_normals_are_MathNets_Cholesky_factor_times_the_normals()
    {
        var (matrix, factor) = (CorrelationMatrix.Create(Three), Matrix<double>.Build.DenseOfRowArrays(Three).Cholesky().Factor);
        double[][] units = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];
        for (var row = 0; row < matrix.Size; row++)
        {
            var traced = Scenarios(draw => draw.CorrelatedNormals(matrix)[row]).At(units);
            Assert.All(factor.Row(row).Zip(traced), pair => Assert.Equal(pair.Item1, pair.Item2, 1e-15));
            Assert.Equal(traced, ScalarScenarios(draw => draw.CorrelatedNormals(matrix)[row]).At(units));
        }
    }

    [Fact]
    public void Perfect_correlation_gives_the_same_variable()
    {
        var matrix = CorrelationMatrix.Create([[1, 1, -1], [1, 1, -1], [-1, -1, 1]]);
        var gaps = Paths(draw => draw.CorrelatedNormals(matrix) is [var x, var y, var z] ? Real.Abs(x - y) + Real.Abs(x + z) : 1);
        Assert.All(gaps.Means(200), gap => Assert.Equal(0, gap));
    }

    [Fact]
    public void A_matrix_of_any_rank_is_reproduced()
    {
        var random = new Random(1);
        for (var trial = 0; trial < 300; trial++)
        {
            // Directions of very unequal weight make many variables nearly dependent.
            var (size, fading) = (random.Next(1, 60), trial % 3 == 0 ? 1 : random.NextDouble());
            var roots = Matrix<double>.Build
                .Dense(size, random.Next(1, size + 1), (_, j) => Normal.Sample(random, 0, 1) * Math.Pow(fading, j))
                .NormalizeRows(2);
            var expected = roots * roots.Transpose();
            var loadings = CorrelationMatrix.Create(expected.ToRowArrays()).Loadings;
            var factor = Matrix<double>.Build.DenseOfIndexed(
                size, size, loadings.SelectMany((row, i) => row.Select(term => (i, term.Normal, term.Weight))));
            Assert.InRange(((factor * factor.Transpose()) - expected).Enumerate().Max(Math.Abs), 0, 2e-10);
        }
    }

    [Fact]
    public void Equal_correlations_are_refused_just_past_their_limit()
    {
        // The least eigenvalue is 1 + (n − 1)·ρ.
        foreach (var size in new[] { 3, 10, 200 })
        {
            Assert.Equal(size, Equal(size, -1.0 / (size - 1)).Size);
            Assert.Throws<InvalidInputException>(() => Equal(size, (-1.0 - 1e-8) / (size - 1)));
        }

        static CorrelationMatrix Equal(int size, double correlation) =>
            CorrelationMatrix.Create(Matrix<double>.Build.Dense(size, size, (i, j) => i == j ? 1 : correlation).ToRowArrays());
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2.5)]
    [InlineData(4)]
    [InlineData(40)]
    [InlineData(1000)]
    [InlineData(1e6)]
    public void The_t_copula_gives_the_normal_scores_of_its_t_variables(double degrees)
    {
        var one = CorrelationMatrix.Create([[1]]);
        var normals = Spread(-12, 12, 3000);
        double[] shared = [.. Enumerable.Range(0, normals.Length).Select(i => -10 + (20 * (i * Math.Sqrt(2) % 1)))];
        var chiSquares = Scenarios(draw => draw.Gamma(degrees / 2, 2)).At(shared);
        var traced = Scenarios(draw => draw.TCopulaNormals(one, degrees)[0]).At(normals, shared);
        var scalar = ScalarScenarios(draw => draw.TCopulaNormals(one, degrees)[0]).At(normals, shared);
        foreach (var (i, z) in traced.Index())
        {
            var t = normals[i] * Math.Sqrt(degrees / chiSquares[i]);
            Assert.Equal(scalar[i], z, 1e-11);

            // Math.NET's own error grows with the degrees of freedom, and near t = 0.
            var own = 1e-15 * degrees * (20 + (1 / Math.Abs(t)));
            Assert.Equal(-Math.Sign(t) * Normal.InvCDF(0, 1, StudentT.CDF(0, 1, degrees, -Math.Abs(t))), z, 1e-11 + own);
        }
    }

    [Fact]
    public void The_t_copula_has_normal_margins_and_extremes_that_come_together()
    {
        const int count = 400_000;
        var (matrix, unrelated) = (CorrelationMatrix.Create(Three), CorrelationMatrix.Create([[1, 0], [0, 1]]));
        var margin = Scenarios(draw => draw.TCopulaNormals(matrix, 3)[2]).Means(count);
        AssertMean(1, margin.Select(z => z * z));
        AssertMean(Portable.NormalCdf(-2.5), margin.Select(z => z > 2.5 ? 1.0 : 0));

        // Two variables of any elliptical law have the same sign with the chance ½ + asin(ρ)/π.
        var product = Paths(draw => draw.TCopulaNormals(matrix, 3) is [var x, var y, _] ? x * y : 0).Means(count);
        AssertMean(0.5 + (Math.Asin(0.6) / Math.PI), product.Select(value => value > 0 ? 1.0 : 0));

        // Given χ², the two exceed t independently, each with the chance Φ(−t·√(χ²/ν)).
        var t = StudentT.InvCDF(0, 1, 3, Portable.NormalCdf(2));
        var both = MathNet.Numerics.Integrate.OnClosedInterval(
            x => ChiSquared.PDF(3, x) * Math.Pow(Normal.CDF(0, 1, -t * Math.Sqrt(x / 3)), 2), 0, 30);
        var least = Paths(draw => draw.TCopulaNormals(unrelated, 3).Aggregate(Real.Min)).Means(count);
        AssertMean(both, least.Select(z => z > 2 ? 1.0 : 0));
    }
}
