using MathNet.Numerics.Distributions;
using Mlmc;
using Mlmc.Planning;
using Mlmc.Problem;
using Mlmc.Proposals;
using Mlmc.Samples;
using Mlmc.Sampling;

namespace Unit.Kernels;

/// <summary>What a request can ask of a model beyond new scenarios with one loss a path.</summary>
public class RequestTests
{
    [Theory]
    [InlineData(200, 7, 2)]
    [InlineData(3, 1001, 2)]
    public void Each_output_has_the_means_that_it_would_have_alone_and_the_loss_is_their_sum(
        int scenarios, long paths, int blocks)
    {
        Func<Real, Real, Real>[] outputs = [(_, z) =>
            z, (x, z) => (x * z) + 1, (x, _) => x, (_, _) => 5, (x, z) => Real.Exp(x - z)];
        BlockMeans Draw(params Func<Real, Real, Real>[] chosen)
        {
            var tape = Tracer.Trace(draw => draw.Normal(), (x, draw) =>
            {
                var z = draw.Normal();
                return [.. chosen.Select(output => output(x, z))];
            });
            using var sampler = ModelSampler.Open(new NestedModel("outputs", null, new(tape)), new());
            return sampler.Draw(new(new Drawn(scenarios), paths, blocks), 1, 2, default);
        }

        var together = Draw(outputs);
        Assert.Equal(outputs.Select(output => Draw(output).Losses), together.Outputs);
        Assert.Equal(together.Outputs.Sum(output => output[1][2]), together.Losses[1][2]);
    }

    [Fact]
    public void A_revisited_scenario_is_the_same_even_where_it_came_from_a_Random()
    {
        var model = ScalarModel.Create(draw => draw.Normal() + Normal.Sample(draw.Random, 0, 1), (x, _) => x);
        using var sampler = ModelSampler.Open(model, new());
        var first = sampler.Draw(
            new(new Drawn(300, Proposal.Unshifted(1)), 2, 2) { Stage = 3, FirstScenario = 40 }, 1, 1, default);
        var backwards = new Revisited([.. Enumerable.Reverse(first.Scenarios)]);
        var again = sampler.Draw(new(backwards, 600, 2) { Stage = 4 }, 1, 2, default);
        Assert.Equal(Enumerable.Reverse(first.Losses[0]), again.Losses[1]);
    }
}
