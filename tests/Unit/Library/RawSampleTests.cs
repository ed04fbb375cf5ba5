using Mlmc;
using Unit.Jobs;
using Unit.Tables;
using static Unit.Estimation.Toy;

namespace Unit.Library;

/// <summary>Raw samples, from a request and from a result, and the proposal that they were drawn from.</summary>
public sealed class RawSampleTests : Scratch
{
    /// <summary>With no noise, each mean shows which draw it came from.</summary>
    private static readonly NestedModel Quiet = Of((x, _) => 3 * x);

    private static readonly NestedModel TwoDraws =
        NestedModel.Create(draw => (2 * draw.Normal()) + draw.Normal(), (x, draw) => x + draw.Normal());

    [Fact]
    public void A_request_gives_each_scenarios_draws_and_independent_blocks()
    {
        var samples = Gaussian.Draw(ScenarioRequest.New(5000, 64, blocks: 4), 1, new() { Threads = 1 });
        Assert.Equal(
            samples.ToArray(), Gaussian.Draw(ScenarioRequest.New(5000, 64, blocks: 4), 1, new() { Threads = 3 }).ToArray());
        Assert.All(samples, one => Assert.Equal((1, 64, 16), (one.Weight, one.Paths, one.BlockPaths[3])));
        AssertUnitVariance(samples.SelectMany(one => one.BlockMeans, (one, mean) => 4 * (mean - one.Draws[0])));
        AssertUnitVariance(samples.Select(one => 8 * (one.Mean - one.Draws[0])));
    }

    [Fact]
    public void More_paths_are_new_ones_for_the_same_scenarios_even_with_the_same_seed()
    {
        var own = ScalarModel.Create(draw => 100 * draw.Random.NextDouble(), (x, draw) => x + draw.Normal());
        var first = own.Draw(ScenarioRequest.New(2000, 1), 1);
        var third = own.Draw(ScenarioRequest.More(own.Draw(ScenarioRequest.More(first, 1), 1), 4), 1);
        Assert.Equal(first.Select(one => one.Mean), third.Select(one => one.BlockMeans[0]));
        AssertUnitVariance(third.Select(one => (one.BlockMeans[0] - one.BlockMeans[1]) / Math.Sqrt(2)));
        AssertUnitVariance(third.Select(one => (one.BlockMeans[1] - one.BlockMeans[2]) / Math.Sqrt(1.25)));
        Assert.Equal((third[0].BlockMeans[0] + third[0].BlockMeans[1] + (4 * third[0].BlockMeans[2])) / 6, third[0].Mean, 1e-12);
        Assert.Contains("from 6 paths", third[0].ToString());

        var otherSeed = own.Draw(ScenarioRequest.More(first, 1), 2);
        AssertUnitVariance(otherSeed.Select(one => (one.BlockMeans[0] - one.BlockMeans[1]) / Math.Sqrt(2)));
    }

    [Fact]
    public void Requests_for_other_scenarios_have_other_paths_under_one_seed()
    {
        var samples = Gaussian.Draw(ScenarioRequest.New(200, 1), 1);
        var alone = samples.SelectMany(one => new[] { ScenarioRequest.More([one], 1), ScenarioRequest.At([one.Draws], 1) })
            .Select(request => Gaussian.Draw(request, 1)[0]);
        Assert.Equal(600, samples.Concat(alone).DistinctBy(one => Math.Round(one.BlockMeans[^1] - one.Draws[0], 12)).Count());
    }

    [Fact]
    public void Chosen_scenarios_are_run_as_they_are() =>
        Assert.Equal([3.0, -6], Quiet.Draw(ScenarioRequest.At([[1], [-2]], 2)).Select(one => one.Mean));

    [Fact]
    public void A_proposal_gives_the_weights_that_it_states()
    {
        var proposal = ScenarioProposal.Around([3, 1], [-1, 0]);
        var samples = TwoDraws.Draw(ScenarioRequest.New(20_000, 1, proposal: proposal), 1);
        Assert.All(samples.Take(50), one => Assert.Equal(one.Weight, proposal.WeightOf(one.Draws), 1e-12));
        double[] terms = [.. samples.Select(one => one.Draws[0] > Quantile ? one.Weight : 0)];
        Assert.Equal(0.005, terms.Average(), 4 * Math.Sqrt(terms.Average(term => term * term) / terms.Length));
        Assert.Equal("45% around (3, 1)\n45% around (-1, 0)\n10% around (0, 0)", proposal.ToString());
    }

    [Fact]
    public void A_plans_proposal_states_the_moments_of_its_scenarios()
    {
        var proposal = TwoDraws.Estimate(Var, seed: 1).Plan.ScenarioProposal;
        double[] products =
            [.. TwoDraws.Draw(ScenarioRequest.New(50_000, 1, proposal: proposal), 1).Select(one => one.Draws[0] * one.Draws[1])];
        var stated = proposal.Parts.Sum(part => part.Share * (part.Covariance(0, 1) + (part.Centre[0] * part.Centre[1])));
        Assert.Equal(
            stated, products.Average(), 4 * Math.Sqrt(products.Average(one => Math.Pow(one - stated, 2)) / products.Length));
        Assert.InRange(stated, 2, 4);
    }

    [Theory]
    [InlineData(Method.Tail)]
    [InlineData(Method.Proxy)]
    [InlineData(Method.Ml2r)]
    public void A_results_samples_hold_the_draws_behind_their_means(Method method)
    {
        var result = Gaussian.Estimate(Var, Goal.Rmse(0.03), 1, new() { Method = method, Inner = InnerSampling.Random });
        ScenarioSample[] samples = [.. result.Samples];
        AssertUnitVariance(
            samples.Select(one => Math.Sqrt(one.BlockPaths[^1]) * (one.BlockMeans[^1] - one.Draws[0])));
        Assert.Equal(1, samples.Average(one => one.Weight),
            4 * Math.Sqrt(samples.Average(one => one.Weight * one.Weight) / samples.Length));
        Assert.Equal(method == Method.Ml2r ? result.Plan.R - 1 : 0, samples.Max(one => one.Level));
        var longer = Gaussian.Draw(ScenarioRequest.More(samples.Take(500), 100), 1);
        AssertUnitVariance(longer.Select(one => 10 * (one.BlockMeans[^1] - one.Draws[0])));
    }

    [Fact]
    public void A_tables_samples_hold_all_its_paths()
    {
        var toy = new ToyTable(1000);
        var result = ScalarModel.OnTable(toy.Table, (row, draw) => ToyTable.Loss(row["a"], row["b"]) + draw.Normal())
            .Estimate(Target.ValueAtRisk(0.95), Goal.Rmse(0.1), 1);
        Assert.Equal(toy.Rows, result.Samples.Select(one => one.Draws.ToArray()));
        Assert.Equal(result.OnTable.Rounds.Sum(round => round.Paths), result.Samples.Sum(one => one.Paths));
        Assert.Throws<InvalidInputException>(() => ScenarioRequest.More(result.Samples, 1));
    }

    [Fact]
    public void A_files_samples_are_its_halves()
    {
        var path = Save("results.csv", "scenario,weight,p1,p2,p3\na,1,1,2,4\nb,3,0,6,8\n");
        var file = ResultsFile.Read(path, new() { Values = ResultValues.Losses, Wide = true, WeightColumn = "weight" });
        var samples = ResultsFile.Estimate([file], [Target.Mean]).Samples.ToArray();
        Assert.Equal([(0.5, 3, 7 / 3.0), (1.5, 3, 14 / 3.0)],
            samples.Select(one => (one.Weight, one.Paths, Math.Round(3 * one.Mean) / 3)));
    }

    [Fact]
    public void A_bad_request_is_refused()
    {
        static void Refused(string part, Action call) =>
            Assert.Contains(part, Assert.Throws<InvalidInputException>(call).Message);
        var own = BlockModel.Create(0, asked => new double[asked.Count, asked.Blocks]);
        Refused("scenarios '0'", () => ScenarioRequest.New(0, 1));
        Refused("a multiple of the blocks", () => ScenarioRequest.New(1, 3, 2));
        Refused("must be 1 finite", () => Quiet.Draw(ScenarioRequest.At([[1, 2]], 1)));
        Refused("must be 1 finite", () => Quiet.Draw(ScenarioRequest.At([[double.NaN]], 1)));
        Refused("proposal '2'", () => Quiet.Draw(ScenarioRequest.New(1, 1, 1, ScenarioProposal.Around([1, 1]))));
        Refused("draws its own", () => own.Draw(ScenarioRequest.At([[]], 1)));
        Refused("different seeds", () =>
            ScenarioRequest.More([.. Quiet.Draw(ScenarioRequest.New(1, 1), 1), .. Quiet.Draw(ScenarioRequest.New(1, 1), 2)], 1));
        Refused("job", () => Quiet.Draw(ScenarioRequest.New(1, 1), 1, new() { Job = Dir }));
        Refused("give a point", () => ScenarioProposal.Around());
        Refused("must be 1 finite", () => ScenarioProposal.Around([1], [1, 2]));
    }

    /// <summary>The mean square of n standard normals has the standard error √(2 / n).</summary>
    private static void AssertUnitVariance(IEnumerable<double> normals) =>
        Assert.Equal(1, normals.Average(one => one * one), 4 * Math.Sqrt(2.0 / normals.Count()));
}
