using Mlmc.Numerics;

namespace Mlmc.Attribution;

/// <summary>Describes the scenarios at a VaR, or beyond it for an ES, by their factors' means.</summary>
internal static class ScenarioAtTarget
{
    /// <summary>This many scenarios estimate a factor's mean to a sixtieth of its deviation.</summary>
    private const int AmpleScenarios = 4096;

    /// <summary>The chance, over all the normals, that one with no effect is listed.</summary>
    private const double FalseAlarm = 0.01;

    public static TailScenario Of(Neighbourhood near, FactorSpace space)
    {
        if (space.Names.IsEmpty) return TailScenario.None;
        var (chosen, numbers) = (Chosen(near), default(KeyedNumbers).For(1));
        var values = space.ValuesOf(Array.ConvertAll(chosen, one => one.Scenario));
        Cloud CloudOf(int[] rows) => new(
            Array.ConvertAll(rows, row => values[row]), Array.ConvertAll(rows, row => (chosen[row].Weight, chosen[row].Mass)));
        double[][] scores = [.. values.Select((point, at) => space.NormalScores(point, numbers.Uniform(at)))];
        var regions = RegionSearch.Regions(scores, Array.ConvertAll(chosen, one => one.Mass)).Select(CloudOf)
            .Where(region => region.Mass > 0).OrderByDescending(region => region.Mass).ToArray();

        // Every named factor is listed. A normal is listed only if its mean or its mean square is unusual,
        // overall or in some region.
        var whole = CloudOf([.. Enumerable.Range(0, values.Length)]);
        var critical = -Portable.NormalQuantile(FalseAlarm / 4 / space.Names.Length / (1 + regions.Length));
        int[] listed = [.. Enumerable.Range(0, space.Names.Length)
            .Where(factor => space.LawOf is not null || regions.Append(whole).Any(cloud => cloud.IsUnusual(factor, critical)))];
        ImmutableArray<FactorValue> Describe(Cloud cloud) =>
        [
            .. from factor in listed
               let mean = cloud.Means[factor]
               let range = cloud.RangeOf(factor)
               select new FactorValue(space.Names[factor], mean, space.LevelOf(factor, mean))
               {
                   P10 = range.Low,
                   P90 = range.High,
                   RangeLevels = (space.LevelOf(factor, range.Low), space.LevelOf(factor, range.High)),
               },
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
        var fit = near.Fit(near.Own, 1) ?? near.Rough();
        var all = Array.ConvertAll(
            fit.Weights(), one => (one.Scenario, one.Weight, Mass: one.Scenario.Weight * fit.Window.Kernel(one.Scenario.Loss)));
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
}
