using Microsoft.CSharp.RuntimeBinder;
using Mlmc;
using Mlmc.Compilation;
using Mlmc.Kernels;
using Mlmc.Problem;
using Mlmc.Randomness;
using static Unit.Kernels.Samples;

namespace Unit.Kernels;

public class TracingTests
{
    // The dynamic binder applies the compiler's rules, at run time.
    [Fact]
    public void An_if_on_a_Real_does_not_compile()
    {
        dynamic x = (Real)1;
        object[] conditions = [x < 2, x > 2, x <= 2, x >= 2, x == 2, x != 2, !(x < 2), (x < 2) & (x > 0), (x < 2) | (x > 0)];
        Assert.All(conditions, condition =>
        {
            Assert.IsType<Condition>(condition);
            Assert.Throws<RuntimeBinderException>(() => (dynamic)condition ? 1 : 0);
        });
        Assert.Throws<RuntimeBinderException>(() => (double)x);
    }

    [Fact]
    public void The_branch_that_Where_does_not_take_does_no_harm()
    {
        var model = NestedModel.Create(
            draw => draw.Normal(),
            (x, _) => Real.Where(x > 0, Real.Sqrt(x), Real.Sqrt(-x))
                + Real.Where(x == x + 1, 1 / (x - x), 0)
                + Real.Where(x < 100, 0, Real.Exp(1e6 * x) * double.NaN));
        var expected = Streams.OuterNormals(Main, 0, 200, 1).Select(x => Math.Sqrt(Math.Abs(x)));
        Assert.All(Backends, backend => Assert.Equal(expected, TracedSource.Compile(model, backend).Means(200, 3)));
    }

    [Fact]
    public void Constants_fold_repeats_are_shared_scenarios_are_hoisted_and_products_fuse()
    {
        var graph = Optimizer.Optimize(NestedModel.Create(draw => draw.Normal(), (x, draw) =>
        {
            _ = Real.Log(draw.Uniform());
            return ((Real.Exp(x) + Real.Exp(x)) * draw.Normal()) + Real.Sqrt(2);
        }).Tape);
        Assert.Equal([Operation.OuterNormal, Operation.Exp, Operation.Add], graph.Outer.Select(i => graph.Nodes[i].Operation));
        Assert.Equal([Operation.InnerNormal, Operation.MultiplyAdd], graph.Inner.Select(i => graph.Nodes[i].Operation));
    }

    [Theory]
    [InlineData(3)]
    [InlineData(5000)]
    public void A_scenario_can_have_any_number_of_factors(int factors)
    {
        var model = NestedModel.Create(
            draw => Enumerable.Range(0, factors).Select(_ => draw.Normal()).ToArray(),
            (normals, draw) => normals.Aggregate(Real.Max(0, -draw.Uniform()), (sum, normal) => sum + Real.Abs(normal)));
        var outer = Streams.OuterNormals(Main, 0, 5, factors).Chunk(5).ToArray();
        Assert.Equal(Enumerable.Range(0, 5).Select(i => outer.Sum(row => Math.Abs(row[i]))), model.Source().Means(5, 2));
    }

    [Fact]
    public void A_loss_without_inner_noise_is_exact_at_any_number_of_paths()
    {
        var source = NestedModel.Create(draw => draw.Normal(), (x, _) => x).Source();
        Assert.Equal(Streams.OuterNormals(Main, 0, 9, 1), source.Means(9, 1003));
        Assert.Equal([0.1, 0.1], Paths(_ => 0.1).Means(1, 7, blocks: 2));
    }

    [Fact]
    public void A_model_of_a_million_operations_works()
    {
        const int steps = 170_000;
        var model = NestedModel.Create(draw => draw.Normal(), (x, draw) =>
        {
            for (var step = 0; step < steps; step++)
                x = Real.Abs(x - 1) + Real.Max(-draw.Uniform(), 0.25);
            return x;
        });
        var expected = Streams.OuterNormals(Main, 0, 3, 1)
            .Select(start => Enumerable.Range(0, steps).Aggregate(start, (x, _) => Math.Abs(x - 1) + 0.25));
        Assert.Equal(expected, model.Source().Means(3));
    }

    [Fact]
    public void A_model_that_never_ends_is_stopped_at_the_size_limit() => AssertRefused("4,000,000 operations", () =>
        NestedModel.Create(draw => draw.Normal(), (x, _) =>
        {
            while (true)
                Real.Abs(x);
        }));

    [Fact]
    public void A_model_that_holds_too_many_values_is_refused() => AssertRefused("250,000 values", () => Paths(draw =>
    {
        var z = draw.Normal();
        return Enumerable.Range(1, 251_000).Select(i => z + i).ToArray().Aggregate(Real.Max);
    }));

    [Fact]
    public void A_Real_or_draw_that_leaks_from_a_finished_model_is_refused()
    {
        (Real Value, Draw Draw) leak = default;
        NestedModel.Create(draw => leak = (draw.Normal(), draw), (scenario, _) => scenario.Item1);
        AssertRefused("A Real from another model", () => Paths(_ => leak.Value));
        AssertRefused("A Real from another model", () => Paths(draw => draw.Normal() + leak.Value));
        AssertRefused("A Real was used after", () => Paths(draw => leak.Value + draw.Normal()));
        AssertRefused("A draw was used after", () => Paths(_ => leak.Draw.Normal()));
    }

    [Fact]
    public void A_lazy_scenario_is_refused_with_the_cure() => AssertRefused("call ToArray", () =>
        NestedModel.Create(draw => Enumerable.Range(0, 3).Select(_ => draw.Normal()), (factors, _) => factors.First()));

    [Fact]
    public void The_fingerprint_follows_the_expression()
    {
        Assert.Equal(Paths(draw => 2 * draw.Normal()).Fingerprint, Paths(draw => 2 * draw.Normal()).Fingerprint);
        Func<Draw, Real>[] paths = [d => 2 * d.Normal(), d => 3 * d.Normal(), d => 2 + d.Normal(), d => 2 * d.Uniform()];
        Assert.Distinct(paths.Select(path => Paths(path).Fingerprint));
    }

    private static void AssertRefused(string reason, Func<object> make) =>
        Assert.Contains(reason, Assert.Throws<InvalidInputException>(make).Message);
}
