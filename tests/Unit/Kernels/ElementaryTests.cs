using System.Numerics;
using MathNet.Numerics.Distributions;
using Mlmc;
using Mlmc.Codegen;
using Mlmc.Compilation;
using Mlmc.Numerics;
using Mlmc.Problem;
using Trig = MathNet.Numerics.Trig;

namespace Unit.Kernels;

public class ElementaryTests
{
    private static readonly double[] Special =
    [
        .. new[]
        {
            0, double.Epsilon, 1e-310, 2.2250738585072014e-308, 1e-20, 0.5, Math.BitDecrement(1), 1, Math.BitIncrement(1), 2,
            2.5, 3, 39, 700, 709.78, 709.79, 745.13, 745.14, 4503599627370497, 9007199254740992, 1e300, double.MaxValue,
            double.PositiveInfinity, double.NaN,
        }.SelectMany(x => new[] { x, -x }),
    ];

    // Evenly spread bit patterns reach every exponent, of either sign.
    private static readonly double[] Everywhere =
        [.. Special, .. Enumerable.Range(0, 100_000).Select(i => BitConverter.UInt64BitsToDouble((ulong)i * 0x9E3779B97F4A7C15))];

    [Fact]
    public void Exp_is_within_one_ulp() =>
        AssertWithin(1, Math.Exp, Real.Exp, [.. Everywhere, .. Between(-750, 712, 200_000), .. Between(-1, 1, 100_000)]);

    [Fact]
    public void Log_is_within_two_ulps() =>
        AssertWithin(2, Math.Log, Real.Log, [.. Everywhere, .. Between(0.5, 2, 200_000), .. Between(0.999, 1.001, 10_000)]);

    [Fact]
    public void Sqrt_and_Abs_are_exact()
    {
        AssertWithin(0, Math.Sqrt, Real.Sqrt, Everywhere);
        AssertWithin(0, Math.Abs, Real.Abs, Everywhere);
    }

    [Fact]
    public void Floor_is_exact() => AssertWithin(
        0, Math.Floor, Real.Floor, [.. Everywhere, .. Between(-9, 9, 1000), 4503599627370495.5, -4503599627370495.5]);

    [Fact]
    public void Sin_and_Cos_are_within_two_ulps_and_NaN_beyond_their_range()
    {
        // The doubles nearest to the multiples of π/2 lose the most to cancellation.
        var zeros = Between(0, 49, 100_000).Select(power => Math.Round(double.Exp2(power)) * (Math.PI / 2));
        double[] angles = [.. Everywhere, .. Between(-7, 7, 200_000), .. Between(-1e15, 1e15, 100_000), .. zeros, 1e15];
        AssertWithin(2, x => Math.Abs(x) <= 1e15 ? Trig.Sin(x) : double.NaN, Real.Sin, angles);
        AssertWithin(2, x => Math.Abs(x) <= 1e15 ? Trig.Cos(x) : double.NaN, Real.Cos, angles);
    }

    [Fact]
    public void Tanh_is_within_four_ulps()
    {
        AssertWithin(4, Math.Tanh, Real.Tanh, [.. Everywhere, .. Between(-21, 21, 100_000), .. Between(-1, 1, 200_000)]);
        Assert.All(Between(-21, 21, 1000), x => Assert.Equal(Trig.Tanh(x), Real.Tanh(x).Constant, 1e-15));
    }

    [Fact]
    public void The_inverse_normal_is_within_eight_ulps()
    {
        double[] tails = [.. Between(-1020, -1, 50_000).Select(double.Exp2), .. Between(0, 0.25, 50_000)];
        double[] middle = [.. Between(0.25, 1, 100_000), .. Between(-53, -1, 5000).Select(power => 1 - double.Exp2(power))];
        AssertWithin(8, p => Normal.InvCDF(0, 1, p), Real.NormalQuantile, [.. tails, .. middle]);
        Assert.Equal(
            [double.NegativeInfinity, 0, double.PositiveInfinity, double.NaN, double.NaN, double.NaN],
            new[] { 0, 0.5, 1, 1.5, -1e-300, double.NaN }.Select(p => Real.NormalQuantile(p).Constant));
        Assert.Equal(Portable.NormalQuantile(double.Epsilon), Real.NormalQuantile(double.Epsilon).Constant, 1e-13);
    }

    [Fact]
    public void Sum_adds_in_order()
    {
        Assert.Equal([0, 3, 0, 1], new[] { Real.Sum(), Real.Sum(3), Real.Sum(1, 1e17, -1e17), Real.Sum(1e17, -1e17, 1) }
            .Select(sum => sum.Constant));
        Assert.Equal(
            Samples.Paths(draw => draw.Normal() + draw.Normal() + draw.Normal()).Means(200),
            Samples.Paths(draw => Real.Sum(Enumerable.Range(0, 3).Select(_ => draw.Normal()))).Means(200));
    }

    [Fact]
    public void Min_and_Max_pass_on_a_NaN_from_either_side() => Assert.All(Pairs(Special, Special), pair =>
    {
        Assert.Equal(Math.Min(pair.X, pair.Y), Real.Min(pair.X, pair.Y).Constant);
        Assert.Equal(Math.Max(pair.X, pair.Y), Real.Max(pair.X, pair.Y).Constant);
    });

    [Fact]
    public void NormalCdf_is_within_eight_ulps()
    {
        var half = GaussianIntegral(45);
        AssertWithin(8, Exact, Real.NormalCdf, [.. Special, .. Between(-39, -6, 100), .. Between(-6, 9, 600)]);

        double Exact(double x)
        {
            if (!(Math.Abs(x) < 40))
                return Math.Clamp(x, 0, 1);
            var ratio = ((half + GaussianIntegral(x)) << 1200) / (2 * half);
            var spare = Math.Max(0, (int)ratio.GetBitLength() - 62);
            return Math.ScaleB((long)(ratio >> spare), spare - 1200);
        }
    }

    [Fact]
    public void Pow_is_within_its_bound_and_has_the_special_cases_of_Math()
    {
        double[] bases = [.. Special, .. Everywhere[^200..], .. Between(0.5, 2, 200)];
        double[] powers = [.. Special, .. Between(-1, 1, 100), .. Between(-900, 900, 100), .. Enumerable.Range(-20, 41)];
        foreach (var (x, y) in Pairs(bases, powers))
        {
            var (expected, actual) = (Math.Pow(x, y), Real.Pow(x, y).Constant);
            var isMultipliedOut = double.IsInteger(y) && Math.Abs(y) <= 16;
            var bound = isMultipliedOut ? 2 * Math.Abs(y) : 2 + (4 * Math.Abs(y * Math.Log(Math.Abs(x))));
            if (!IsWithin(double.IsFinite(bound) ? bound : 0, expected, actual))
                Assert.Fail($"Pow({x:R}, {y:R}) is {actual:R}, not {expected:R}.");
        }
    }

    [Fact]
    public void The_streams_quantile_is_good_to_three_parts_in_a_billion()
    {
        double[] tails = [Portable.DeepestTail, 1.0 / 2048, .. Between(-53, -1, 20_000).Select(double.Exp2)];
        foreach (var p in tails.Concat(tails.Select(tail => 1 - tail)))
        {
            var exact = p < 0.5 ? Normal.InvCDF(0, 1, p) : -Normal.InvCDF(0, 1, 1 - p);
            Assert.Equal(exact, Portable.FittedQuantile(p), 3e-9 * Math.Abs(exact));
        }
    }

    [Fact]
    public void NormalQuantile_is_accurate_down_to_the_smallest_probabilities()
    {
        foreach (var p in Between(-1020, -1, 5000).Select(double.Exp2).Concat(Between(0.001, 0.999, 1000)))
            Assert.Equal(Normal.InvCDF(0, 1, p), Portable.NormalQuantile(p), 1e-13);
        Assert.Equal(
            [double.NegativeInfinity, 0, double.PositiveInfinity, double.NaN, double.NaN],
            new[] { 0, 0.5, 1, 1.5, double.NaN }.Select(Portable.NormalQuantile));
    }

    // The bounds above are measured on constants, so this carries them over to the vector code.
    [Fact]
    public unsafe void Every_operation_has_the_bits_of_a_constant_on_every_instruction_set()
    {
        var operands = Pairs(Special, Special).Concat(Between(-40, 40, 2048).Zip(Everywhere[^2048..])).ToArray();
        var frame = new RowBuffer(3);
        var arguments = stackalloc ulong[] { 0, Routine.RowBytes, 2 * Routine.RowBytes };
        var operations = Enum.GetValues<Operation>().Where(kind => kind is >= Operation.Add and not Operation.Where);
        foreach (var operation in operations.Where(kind => !new Node(kind).ReadsTable))
        {
            var routine = Routine.Record(row => row.Store(2, Semantics.Apply(operation, row.Load(0), row.Load(1), row.Load(0))));
            foreach (var (backend, batch) in Pairs(Samples.Backends, [.. operands.Chunk(Routine.Lanes)]))
            {
                for (var lane = 0; lane < batch.Length; lane++)
                    (frame[0][lane], frame[1][lane]) = batch[lane];
                backend.Compile(routine)(frame[0], arguments);
                foreach (var (lane, (x, y)) in batch.Index())
                {
                    // The optimizer keeps BoundedExp to its range.
                    var expected = Semantics.Apply<Scalar<double>>(operation, x, y, x).Value;
                    if (!IsWithin(0, expected, frame[2][lane]) && (operation != Operation.BoundedExp || Math.Abs(x) <= 700))
                        Assert.Fail($"{operation}({x:R}, {y:R}) is {frame[2][lane]:R}, not {expected:R}.");
                }
            }
        }
    }

    private static IEnumerable<double> Between(double low, double high, int count) =>
        Enumerable.Range(1, count).Select(i => low + ((high - low) * (i * 0.6180339887498949 % 1)));

    private static IEnumerable<(T1 X, T2 Y)> Pairs<T1, T2>(T1[] xs, T2[] ys) => xs.SelectMany(x => ys.Select(y => (x, y)));

    private static void AssertWithin(int ulps, Func<double, double> reference, Func<Real, Real> function, double[] points)
    {
        foreach (var x in points)
        {
            var (expected, actual) = (reference(x), function(x).Constant);
            if (!IsWithin(ulps, expected, actual))
                Assert.Fail($"At {x:R} the value is {actual:R}, not {expected:R}.");
        }
    }

    // Doubles of one sign are in the order of their bits, with infinity one step past the largest.
    private static bool IsWithin(double ulps, double expected, double actual) => double.IsNaN(expected) || double.IsNaN(actual)
        ? expected.Equals(actual)
        : double.IsNegative(expected) == double.IsNegative(actual)
            && Math.Abs(BitConverter.DoubleToInt64Bits(expected) - BitConverter.DoubleToInt64Bits(actual)) <= ulps;

    // The integral of exp(−t²/2) from 0 to x, times 2^3000, by Taylor's series. Math.NET's Φ is too rough in the far tail.
    private static BigInteger GaussianIntegral(double x)
    {
        var scaled = new BigInteger(Math.ScaleB(x, 80));
        var (term, sum, square) = (scaled << (3000 - 80), BigInteger.Zero, scaled * scaled);
        for (var n = 0; BigInteger.Abs(term) > 1; n++)
            (sum, term) = (sum + (term / ((2 * n) + 1)), -((term * square) >> 161) / (n + 1));
        return sum;
    }
}
