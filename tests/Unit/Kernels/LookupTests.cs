using MathNet.Numerics.Interpolation;
using Mlmc;
using Mlmc.Compilation;
using Mlmc.Kernels;
using Mlmc.Numerics;
using static Unit.Kernels.Samples;

namespace Unit.Kernels;

public class LookupTests
{
    private static readonly double[] Rates = [0.01, 0.02, 0.04, 0.08];

    [Fact]
    public void An_index_is_rounded_down_and_held_to_the_table()
    {
        double[] indices = [double.NegativeInfinity, -1e300, -0.5, 0, Math.BitDecrement(1), 1, 2.5, 3, 4, 1e300];
        double[] expected = [0.01, 0.01, 0.01, 0.01, 0.01, 0.02, 0.04, 0.08, 0.08, 0.08];
        Assert.Equal(expected, Scenarios(draw => Real.Lookup(Rates, draw.Normal())).At(indices));
        Assert.Equal(expected, indices.Select(index => Real.Lookup(Rates, index).Constant));
        Assert.Equal([7, 7], Scenarios(draw => Real.Lookup([7], draw.Normal())).At([-3, double.PositiveInfinity]));
    }

    [Fact]
    public void NaN_reads_as_NaN()
    {
        foreach (var read in new Func<Real, Real>[] { x => Real.Lookup(Rates, x), x => Real.Interpolate(Rates, Rates, x) })
        {
            Assert.Equal(double.NaN, read(double.NaN).Constant);
            Assert.Equal([1, 0], Scenarios(draw => Real.Where(read(Real.Sqrt(draw.Normal())) > 0, 1, 0)).At([1, -1]));
        }
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(8)]
    [InlineData(9)]
    [InlineData(1000)]
    public void Interpolation_is_MathNets_between_the_knots_and_level_beyond_them(int count)
    {
        double[] knots = [.. Spread(-2, 3, count).Select(x => x * x * x)], values = [.. knots.Select(x => Math.Cos(40 * x))];
        var source = Scenarios(draw => Real.Interpolate(knots, values, draw.Normal()));
        var line = LinearSpline.Interpolate(knots, values);
        double[] places = [double.NegativeInfinity, .. Spread(-10, 30, 5000), double.PositiveInfinity];
        Assert.Equal(values, source.At(knots));
        foreach (var (x, y) in places.Zip(source.At(places)))
            Assert.Equal(line.Interpolate(Math.Clamp(x, knots[0], knots[^1])), y, 1e-15);
    }

    [Fact]
    public void One_knot_is_a_constant() =>
        Assert.Equal([5, 5, 5], Scenarios(draw => Real.Interpolate([2], [5], draw.Normal())).At([1, 2, 3]));

    [Fact]
    public void A_bad_table_is_refused_with_its_entry()
    {
        (string Reason, Func<Real> Read)[] mistakes =
        [
            ("The table must have at least one entry", () => Real.Lookup([], 0)),
            ("table[1] is NaN", () => Real.Lookup([1, double.NaN], 0)),
            ("values[0] is Infinity", () => Real.Interpolate([1], [double.PositiveInfinity], 0)),
            ("2 knots and 1 values", () => Real.Interpolate([1, 2], [1], 0)),
            ("knots[2] is 2, after 2", () => Real.Interpolate([1, 2, 2], [1, 2, 3], 0)),
            ("from knots[0] to knots[1] overflows", () => Real.Interpolate([0, 1e-300], [0, 1e300], 0)),
        ];
        Assert.All(mistakes, one => Assert.Contains(one.Reason, Assert.Throws<InvalidInputException>(() => one.Read()).Message));
        Assert.Throws<ArgumentNullException>("table", () => Real.Lookup(null, 0));
    }

    [Fact]
    public void A_table_is_copied_when_it_is_read_and_enters_the_fingerprint()
    {
        double[] table = [1, 2];
        var (first, same) = (Model(), Model());
        table[1] = 3;
        Assert.Equal(first.Tape.Fingerprint(), same.Tape.Fingerprint());
        Assert.NotEqual(first.Tape.Fingerprint(), Model().Tape.Fingerprint());
        Assert.Equal([2], first.Source().At([1]));

        NestedModel Model() => NestedModel.Create(draw => Real.Lookup(table, draw.Normal()), (value, _) => value);
    }

    [Fact]
    public void The_turns_of_a_loop_share_their_tables_and_routines()
    {
        var (few, many) = (EveryWord(20).Tape, EveryWord(200).Tape);
        Assert.Equal(few.Tables.Length, many.Tables.Length);
        Assert.Equal(
            Scheduler.Arrange(Optimizer.Optimize(few)).Routines.Length,
            Scheduler.Arrange(Optimizer.Optimize(many)).Routines.Length);
    }

    // Stored jobs rely on this. The fingerprint covers the fitted tables, so it also shows a platform that fits them differently.
    [Fact]
    public void Every_word_has_the_same_bits_on_every_instruction_set_and_in_every_release()
    {
        var model = EveryWord(3);
        Assert.All(Backends, backend =>
        {
            var means = TracedSource.Compile(model, backend).Means(3000, paths: 2);
            var hash = means.Aggregate(default(StableHash), (sum, mean) => sum.With(BitConverter.DoubleToUInt64Bits(mean)));
            Assert.Equal(("6617de6e32b458c9", "02270c8025caf0e5"), (model.Tape.Fingerprint(), hash.ToString()));
        });
    }

    private static NestedModel EveryWord(int years) => NestedModel.Create(
        draw => draw.TCopulaNormals(CorrelationMatrix.Create([[1, 0.5], [0.5, 1]]), 4.5),
        (factors, draw) => Real.Sum(Enumerable.Range(0, years).Select(year =>
        {
            var rate = Real.Lookup(Rates, factors[0] + draw.StudentT(3));
            var count = draw.Poisson(Real.Exp(2 * factors[1])) + draw.Bernoulli(rate);
            var size = Real.Interpolate([0, 0.3, 2], [1, -2, 5], draw.Gamma(0.7, rate * 20));
            return (Real.Sin(count) * Real.Cos(size)) + Real.Tanh(Real.NormalQuantile(draw.Uniform())) + Real.Floor(size * year);
        })));
}
