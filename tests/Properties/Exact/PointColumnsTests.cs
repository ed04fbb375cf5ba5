using Mlmc.Numerics;

namespace Properties.Exact;

public sealed class PointColumnsTests
{
    [Theory]
    [InlineData(1, 1)]
    [InlineData(3, 19)]
    [InlineData(21, 6)]
    public void Sums_over_factors_have_the_bits_of_a_plain_loop_in_either_layout(int count, int dimension)
    {
        double[] Point(int row) => [.. Enumerable.Range(0, dimension).Select(factor => Math.Sin(1 + (row * dimension) + factor))];
        var (points, vector) = (Enumerable.Range(0, count).Select(Point).ToArray(), Point(count));
        double Plain(double[] one, double[] other) => one.Zip(other, (x, y) => x * y).Aggregate((sum, term) => sum + term);
        var columns = PointColumns.Of(points);

        Assert.Equal(points, columns.ToPoints());
        Assert.Equal(points.Select(point => Plain(point, vector)), columns.Dots(vector));
        Assert.Equal(points.Select(point => Plain(point, vector)), Vectors.Dots(points, vector));
        Assert.Equal(points.Select(point => Plain(point, point)), columns.SquaredLengths());
        Assert.Equal(points.Select(point => point.Zip(vector, (x, scale) => x / scale)), columns.Divided(vector).ToPoints());
    }
}
