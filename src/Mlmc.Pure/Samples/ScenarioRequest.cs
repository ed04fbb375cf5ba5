using Mlmc.Numerics;
using Mlmc.Planning;
using Mlmc.Samples;

namespace Mlmc;

/// <summary>
/// A request for some scenarios, each with equal blocks of random paths.
/// The answer is one <see cref="ScenarioSample"/> for each scenario.
/// </summary>
public sealed class ScenarioRequest
{
    /// <summary>An answer is held in memory, where this many block means take 1 GB.</summary>
    private const int MostMeans = 1 << 27;

    private readonly Func<long, ScenarioSet> scenariosFrom;
    private readonly ImmutableArray<ScenarioSample> earlier;
    private readonly long paths;
    private readonly int blocks;

    private ScenarioRequest(
        int count, long paths, int blocks, Func<long, ScenarioSet> scenariosFrom, ImmutableArray<ScenarioSample> earlier)
    {
        Checks.Demand(
        [
            .. Checks.Require(count >= 1, "scenarios", count, "at least 1"),
            .. Checks.Require(blocks >= 1, "blocks", blocks, "at least 1"),
            .. Checks.Require(
                paths >= 1 && paths % Math.Max(1, blocks) == 0, "paths", paths, "a multiple of the blocks, above 0"),
            .. Checks.Require((long)count * blocks <= MostMeans, "blocks", (double)count * blocks, $"at most {MostMeans} in all"),
            .. Checks.Require((double)count * paths <= Checks.CostLimit, "paths", (double)count * paths, "at most 1e15 in all"),
        ]);
        (this.paths, this.blocks, this.scenariosFrom, this.earlier) = (paths, blocks, scenariosFrom, earlier);
    }

    /// <summary>Asks for new, independent scenarios.</summary>
    /// <param name="scenarios">The number of scenarios.</param>
    /// <param name="paths">The paths of each scenario, over all its blocks.</param>
    /// <param name="blocks">How many means those paths are split into.</param>
    /// <param name="proposal">The law to draw the scenarios from, if not the model's own.</param>
    /// <exception cref="InvalidInputException">A count is not allowed.</exception>
    public static ScenarioRequest New(int scenarios, long paths, int blocks = 1, ScenarioProposal? proposal = null) =>
        new(scenarios, paths, blocks, _ => new Drawn(scenarios, proposal?.Mixture.Unstratified), []);

    /// <summary>Asks for scenarios that you choose, as for a regression. Their weights are 1.</summary>
    /// <param name="draws">The standard normals of each scenario.</param>
    /// <param name="paths">The paths of each scenario, over all its blocks.</param>
    /// <param name="blocks">How many means those paths are split into.</param>
    /// <exception cref="InvalidInputException">A count is not allowed.</exception>
    public static ScenarioRequest At(IEnumerable<IReadOnlyList<double>> draws, long paths, int blocks = 1)
    {
        double[][] points = [.. Checks.Listed(draws).Select(point => point.ToArray())];
        Revisited Numbered(long first) =>
            new([.. points.Select((point, at) => new Scenario(new(SampleRequest.OwnStage, 0, first + at), point))]);
        return new(points.Length, paths, blocks, Numbered, []);
    }

    /// <summary>
    /// Asks for more paths in scenarios that were drawn before. Each answer has the earlier blocks, and then the new ones.
    /// </summary>
    /// <param name="samples">The earlier samples, from one run or from requests with one seed.</param>
    /// <param name="paths">The further paths of each scenario.</param>
    /// <param name="blocks">How many means those paths are split into.</param>
    /// <exception cref="InvalidInputException">A count is not allowed, or the samples have different seeds.</exception>
    public static ScenarioRequest More(IEnumerable<ScenarioSample> samples, long paths, int blocks = 1)
    {
        var earlier = Checks.Listed(samples);
        if (earlier.Any(sample => sample.Seed != earlier[0].Seed))
            throw new InvalidInputException("Those scenarios were drawn with different seeds: ask for each seed's apart.");
        if (earlier.Any(sample => sample.IsGiven))
            throw new InvalidInputException("The scenarios of a table or a results file can't be given more paths by a request.");
        Revisited Again(long _) => new([.. earlier.Select(sample => sample.Scenario)]) { Seed = earlier[0].Seed };
        return new(earlier.Length, paths, blocks, Again, earlier);
    }

    /// <summary>
    /// The request as it is made outside a run, where no counter says which random streams have been used. Chosen or revisited
    /// scenarios take their streams from a hash of their normals, identities and earlier paths,
    /// so that different requests share no paths.
    /// </summary>
    internal SampleRequest Alone()
    {
        if (scenariosFrom(0) is not Revisited { Scenarios: var named }) return From(0);
        var numbers = named.SelectMany(one => one.Normals).Concat(earlier.Select(one => (double)one.Paths))
            .Concat(named.SelectMany(one => new double[] { one.Id.Stage, one.Id.Level, one.Id.Number }));
        var hash = numbers.Aggregate(default(StableHash), (sum, number) => sum.With(BitConverter.DoubleToUInt64Bits(number)));
        return From(int.MaxValue + (long)(hash.State >> 15));
    }

    /// <param name="first">The number of the first scenario's random streams.</param>
    internal SampleRequest From(long first) =>
        new(scenariosFrom(first), paths, blocks) { Stage = SampleRequest.OwnStage, FirstScenario = first };

    /// <param name="means">The answer.</param>
    /// <param name="seed">The seed of any new scenarios, if it is known.</param>
    internal ImmutableArray<ScenarioSample> Read(BlockMeans means, long? seed)
    {
        ImmutableArray<long> sizes = [.. Enumerable.Repeat(paths / blocks, blocks)];
        ScenarioSample Of(Scenario scenario, int row)
        {
            var (fresh, old) = (Array.ConvertAll(means.Losses, block => block[row]), earlier.ElementAtOrDefault(row));
            return old is null
                ? new(scenario, means.Weights?[row] ?? 1, [.. fresh], sizes) { Seed = seed }
                : new(old.Scenario, old.Weight, old.BlockMeans.AddRange(fresh), old.BlockPaths.AddRange(sizes))
                {
                    Seed = old.Seed,
                };
        }

        return [.. means.Scenarios!.Select(Of)];
    }
}
