using Mlmc.Numerics;

namespace Mlmc.Attribution;

/// <summary>Describes the scenarios at a VaR, or beyond it for an ES, by their factors' means.</summary>
internal static class ScenarioAtTarget
{
    /// <summary>So many scenarios know a factor's mean to a sixtieth of its deviation.</summary>
    private const int AmpleScenarios = 4096;

    /// <summary>The chance, over all the normals, that one with no effect is listed.</summary>
    private const double FalseAlarm = 0.01;

    public static TailScenario Of(Neighbourhood near, FactorSpace space)
    {
        if (space.Names.IsEmpty) return TailScenario.None;
        var (chosen, numbers) = (Chosen(near), default(KeyedNumbers).For(1));
        var drawn = Array.ConvertAll(chosen, one => (Values: space.ValuesOf(one.Scenario), one.Weight));
        double[][] scores = [.. drawn.Select((one, at) => space.NormalScores(one.Values, numbers.Uniform(at)))];
        var regions = new RegionSearch(scores, Array.ConvertAll(chosen, one => one.Mass)).Regions()
            .Select(rows => new Cloud(Array.ConvertAll(rows, row => drawn[row])))
            .Where(region => region.Mass > 0).OrderByDescending(region => region.Mass).ToArray();

        // Named factors are all listed. A normal is listed if it is clearly off 0 somewhere.
        var whole = new Cloud(drawn);
        var critical = -Portable.NormalQuantile(FalseAlarm / 2 / space.Names.Length / (1 + regions.Length));
        int[] listed = [.. Enumerable.Range(0, space.Names.Length).Where(factor => space.LawOf is not null
            || regions.Append(whole).Any(cloud => Math.Abs(cloud.MeanOf(factor)) > critical * cloud.ErrorOf(factor)))];
        ImmutableArray<FactorValue> Describe(Cloud cloud) =>
        [
            .. from factor in listed
               let mean = cloud.MeanOf(factor)
               select new FactorValue(space.Names[factor], mean, space.LevelOf(factor, mean)),
        ];
        var total = regions.Sum(region => region.Mass);
        var described = regions.Select(region => new TailRegion(region.Mass / total, Describe(region)));
        return new(Describe(whole), regions.Length < 2 ? [] : [.. described]);
    }

    /// <summary>
    /// Enough of the scenarios, each with its weight in a mean at the target. Those weights swing below 0 at the window's edge,
    /// which would pass for a valley, so each also has a plain mass for the search.
    /// </summary>
    private static (KeptScenario Scenario, double Weight, double Mass)[] Chosen(Neighbourhood near)
    {
        var all = Array.ConvertAll(
            (near.Fit(near.Own, 1) ?? near.Rough()).Weights(),
            one => (one.Scenario, one.Weight, Mass: one.Scenario.Weight * near.Own.Kernel(one.Scenario.Loss)));
        if (all.Length <= AmpleScenarios) return all;
        var (weights, masses) = (all.Sum(one => Math.Abs(one.Weight)), all.Sum(one => one.Mass) + double.Epsilon);
        return
        [
            .. from one in all.Index()
               let chance = Math.Min(1, AmpleScenarios / 2 * ((Math.Abs(one.Item.Weight) / weights) + (one.Item.Mass / masses)))
               where default(KeyedNumbers).Uniform(one.Index) < chance
               select (one.Item.Scenario, one.Item.Weight / chance, one.Item.Mass / chance),
        ];
    }

    /// <summary>Scenarios with weights.</summary>
    private sealed class Cloud((double[] Values, double Weight)[] rows)
    {
        public double Mass { get; } = rows.Sum(row => row.Weight);

        /// <summary>Weights below 0 could carry a mean past every value.</summary>
        public double MeanOf(int factor) => Math.Clamp(
            rows.Sum(row => row.Weight * row.Values[factor]) / Mass,
            rows.Min(row => row.Values[factor]),
            rows.Max(row => row.Values[factor]));

        public double ErrorOf(int factor)
        {
            var mean = MeanOf(factor);
            return Math.Sqrt(rows.Sum(row => Math.Pow(row.Weight * (row.Values[factor] - mean), 2))) / Mass;
        }
    }
}
