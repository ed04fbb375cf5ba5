using FsCheck;
using FsCheck.Fluent;
using FsCheck.Xunit;
using Mlmc;
using Mlmc.Codegen;
using Mlmc.Kernels;
using Mlmc.Randomness;
using Mlmc.Requests;

namespace Properties;

[Properties(Replay = "(20251018,7)", QuietOnSuccess = true)]
public class KernelProperties
{
    private const int Scenarios = 128;

    // A source returns only finite losses, so these stand in for the others.
    private const double Huge = 1e300, NotANumber = -12345.678;

    private static readonly StreamId Stream = new(Seed: 1, Stage: 0, Level: 1);
    private static readonly double[] Outer = Streams.OuterNormals(Stream, 0, Scenarios, 2);

    public enum Verb
    {
        Constant, Add, Subtract, Multiply, Divide, AddProduct, SubtractProduct, Negate, Abs, Sqrt, Exp, Log, Pow, Min, Max,
        NormalCdf, WhereLess, WhereAtLeast, WhereUnequal, WhereBetween,
    }

    [Property(MaxTest = 60)]
    public Property Compiled_code_has_the_bits_of_the_fallback_on_every_instruction_set() => Prop.ForAll(Programs(), program =>
    {
        var expected = Run(program, Backend.Interpreted);
        foreach (var backend in new[] { Backend.Bits128, Backend.Bits256, Backend.Bits512 })
            Assert.Equal(expected, Run(program, backend));
    });

    [Property(MaxTest = 1000)]
    public Property The_fallback_agrees_with_plain_doubles()
    {
        var (normals, uniforms) = (Run(values => values[2], Backend.Best), Run(values => values[3], Backend.Best));
        return Prop.ForAll(Programs(), program =>
        {
            var judged = 0;
            foreach (var (i, actual) in Run(program, Backend.Interpreted).Index())
            {
                List<Rounded> inputs = [new(Outer[i]), new(Outer[Scenarios + i]), new(normals[i]), new(uniforms[i])];
                var (value, error) = Evaluate(program, inputs, Plain);
                if (double.IsFinite(error))
                    Assert.Equal(double.IsNaN(value) ? NotANumber : Math.Clamp(value, -Huge, Huge), actual, error);
                judged += error <= 1e-9 ? 1 : 0;
            }

            return true.When(judged > 0);
        });
    }

    [Property(MaxTest = 100)]
    public Property Means_do_not_depend_on_the_split_or_the_threads(PositiveInt before, PositiveInt after, byte extra) =>
        Prop.ForAll(Gen.Choose(1, 5).ToArbitrary(), Gen.Elements(0, 1, 8, 64).ToArbitrary(), (blocks, net) =>
        {
            var source = TracedSource.For(NestedModel.Create(_ => 0, (_, draw) => draw.Normal() * draw.Uniform()));
            var joined = Blocks(0, before.Get, 1).Zip(Blocks(before.Get, after.Get, 1), Enumerable.Concat);
            Assert.Equal(Blocks(0, before.Get + after.Get, 3).SelectMany(block => block), joined.SelectMany(block => block));

            IEnumerable<double[]> Blocks(int first, int count, int threads) => source
                .Sample(new(Stream, first, count, [], blocks, blocks + (extra * 13), net, threads), CancellationToken.None)
                .Chunk(count);
        });

    // Any list of lines is a program, so dropping a line shrinks it.
    private static Arbitrary<Line[]> Programs() => Arb.From(
        from length in Gen.Choose(1, 40)
        from lines in (
            from verb in Gen.Elements(Enum.GetValues<Verb>())
            from a in Gen.Choose(0, 1)
            from b in Gen.Choose(0, 5)
            from c in Gen.Choose(0, 40)
            from constant in Gen.Elements(0, 1, -1, 2, -3, 0.1, 0.5, 7.25, 100, -800, 1e-310, double.PositiveInfinity, double.NaN)
            select new Line(verb, a, b, c, constant)).ArrayOf(length)
        select lines,
        lines => lines.Select((_, dropped) => lines.Where((_, index) => index != dropped).ToArray()));

    private static T Evaluate<T>(Line[] program, List<T> values, Func<Line, T, T, T, T> apply)
    {
        foreach (var line in program)
            values.Add(apply(line, Back(line.A), Back(line.B), Back(line.C)));
        return values[^1];

        T Back(int steps) => values[^((steps % values.Count) + 1)];
    }

    private static double[] Run(Line[] program, Backend backend) => Run(values => Evaluate(program, values, Traced), backend);

    private static double[] Run(Func<List<Real>, Real> expression, Backend backend)
    {
        var model = NestedModel.Create(draw => (X: draw.Normal(), Y: draw.Normal()), (scenario, draw) =>
        {
            // Using both draws first gives them the same random words in every program.
            var (normal, uniform) = (draw.Normal(), draw.Uniform());
            var always = normal + uniform < 100;
            var value = expression([scenario.X, scenario.Y, normal, uniform]);
            return Real.Where(always & (value <= double.PositiveInfinity), Real.Max(-Huge, Real.Min(value, Huge)), NotANumber);
        });
        return TracedSource.Compile(model, backend).Sample(new(Stream, 0, Scenarios, Outer, 1, 1, 0, 1), CancellationToken.None);
    }

    private static Real Traced(Line line, Real a, Real b, Real c) => line.Verb switch
    {
        Verb.Constant => line.Constant,
        Verb.Add => a + b,
        Verb.Subtract => a - b,
        Verb.Multiply => a * b,
        Verb.Divide => a / b,
        Verb.AddProduct => (a * b) + c,
        Verb.SubtractProduct => c - (a * b),
        Verb.Negate => -a,
        Verb.Abs => Real.Abs(a),
        Verb.Sqrt => Real.Sqrt(a),
        Verb.Exp => Real.Exp(a),
        Verb.Log => Real.Log(a),
        Verb.Pow => Real.Pow(a, b),
        Verb.Min => Real.Min(a, b),
        Verb.Max => Real.Max(a, b),
        Verb.NormalCdf => Real.NormalCdf(a),
        Verb.WhereLess => Real.Where(a < b, c, a),
        Verb.WhereAtLeast => Real.Where(a >= b, c, a),
        Verb.WhereUnequal => Real.Where(a != b, c, a),
        _ => Real.Where(((a > b) & (a <= 1)) | (b == 0), c, a),
    };

    private static Rounded Plain(Line line, Rounded a, Rounded b, Rounded c) => line.Verb switch
    {
        Verb.Constant => new(line.Constant),
        Verb.Add => Rounded.Of(a, b, (x, y) => x + y, 1),
        Verb.Subtract => Rounded.Of(a, b, (x, y) => x - y, 1),
        Verb.Multiply => Product(a, b),
        Verb.Divide => Rounded.Of(a, b, (x, y) => x / y, 1).Unless(b.MayBe(0)),
        Verb.AddProduct => Rounded.Of(Product(a, b), c, (x, y) => x + y, 1),
        Verb.SubtractProduct => Rounded.Of(c, Product(a, b), (x, y) => x - y, 1),
        Verb.Negate => a with { Value = -a.Value },
        Verb.Abs => a with { Value = Math.Abs(a.Value) },
        Verb.Sqrt => Rounded.Of(a, default, (x, _) => Math.Sqrt(x), 1),
        Verb.Exp => Rounded.Of(a, default, (x, _) => Math.Exp(x), 2),
        Verb.Log => Rounded.Of(a, default, (x, _) => Math.Log(x), 3),
        Verb.Pow => Rounded.Of(a, b, Math.Pow, 32 + (4 * 746)).Unless(a.MayBe(0) || (a.Value < 0 && b.Error > 0)),
        Verb.Min => Rounded.Of(a, b, Math.Min, 0),
        Verb.Max => Rounded.Of(a, b, Math.Max, 0),

        // Math.NET's Φ loses up to x² ulps in the lower tail, and its own fits are good to about 1e-10.
        Verb.NormalCdf => Rounded.Of(a, default, (x, _) => MathNet.Numerics.Distributions.Normal.CDF(0, 1, x), 1e6),
        Verb.WhereLess => Where(a, b, (x, y) => x < y, c),
        Verb.WhereAtLeast => Where(a, b, (x, y) => x >= y, c),
        Verb.WhereUnequal => Where(a, b, (x, y) => x != y, c),
        _ => Where(a, b, (x, y) => (x > y && x <= 1) || y == 0, c).Unless(a.MayBe(1) || b.MayBe(0)),
    };

    // A product that overflows by itself may not once it is fused.
    private static Rounded Product(Rounded a, Rounded b) => Rounded.Of(a, b, (x, y) => x * y, 1)
        .Unless(double.IsFinite(a.Value) && double.IsFinite(b.Value) && double.IsInfinity(a.Value * b.Value));

    private static Rounded Where(Rounded a, Rounded b, Func<double, double, bool> test, Rounded c) =>
        (test(a.Value, b.Value) ? c : a).Unless(new Rounded(a.Value - b.Value, a.Error + b.Error).MayBe(0));

    /// <summary>One operation, whose operands are counted back from the latest value.</summary>
    public sealed record Line(Verb Verb, int A, int B, int C, double Constant);

    /// <summary>A plain double, and how far fusing and the functions' stated errors may move it, if that is known.</summary>
    private readonly record struct Rounded(double Value, double Error = 0)
    {
        public static Rounded Of(Rounded a, Rounded b, Func<double, double, double> function, double ulps)
        {
            var (value, error) = (function(a.Value, b.Value), 0.0);
            for (var corner = 0; corner < 4; corner++)
            {
                var moved = function(a.End(corner < 2), b.End(corner % 2 == 0));
                error = moved.Equals(value) ? error : Math.Max(error, Math.Abs(moved - value));
            }

            // The smallest error leaves the sign of a zero open.
            var size = Math.Abs(value) + error;
            error += double.IsFinite(value) ? (ulps * (Math.BitIncrement(size) - size)) + double.Epsilon : 0;
            return new Rounded(value, error).Unless(!double.IsFinite(error + a.Error + b.Error));
        }

        public bool MayBe(double point) => double.IsInfinity(Error) || (Error > 0 && Math.Abs(Value - point) <= Error);

        public Rounded Unless(bool isInDoubt) => isInDoubt ? this with { Error = double.PositiveInfinity } : this;

        private double End(bool isUpper) =>
            Error == 0 ? Value : isUpper ? Math.BitIncrement(Value + Error) : Math.BitDecrement(Value - Error);
    }
}
