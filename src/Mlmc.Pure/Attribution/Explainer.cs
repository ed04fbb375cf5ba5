using Mlmc.Estimation;
using Mlmc.Numerics;

namespace Mlmc.Attribution;

/// <summary>Says where a VaR or an ES comes from, for any method. It does no work until something is read.</summary>
/// <param name="sample">The kept scenarios.</param>
/// <param name="outputs">The names of their outputs, if they have any.</param>
/// <param name="factors">The factors that describe the scenarios.</param>
internal sealed class Explainer(Lazy<KeptSample> sample, ImmutableArray<string> outputs, FactorSpace factors)
{
    /// <summary>A listing holds about this many numbers at most, which a spreadsheet can open.</summary>
    private const int MostListed = 1 << 21;

    /// <param name="estimate">A VaR or an ES.</param>
    /// <param name="place">The VaR at its level, and the tail's scale there.</param>
    public Explanation Of(Estimate estimate, Func<(double Threshold, double Scale)> place)
    {
        Lazy<Neighbourhood> near = new(() =>
        {
            var (threshold, scale) = place();
            return new(sample.Value, estimate, estimate.Target.IsStopLoss ? threshold : estimate.Value, scale);
        });
        return new(
            new(() => outputs.IsEmpty ? [] : EulerAllocation.Of(near.Value, outputs)),
            new(() => ScenarioAtTarget.Of(near.Value, factors)));
    }

    public ScenarioListing Listing(Plan plan) => new([.. outputs, .. factors.Names], Listed(plan), factors.LawOf is null);

    private IEnumerable<ListedScenario> Listed(Plan plan)
    {
        var all = sample.Value.Scenarios;
        var chance = Math.Min(1, (double)MostListed / all.Length / (4 + outputs.Length + factors.Names.Length));
        KeptScenario[] listed = [.. all.Where((_, row) => default(KeyedNumbers).Uniform(row) < chance)];
        var values = factors.ValuesOf(listed);
        foreach (var (at, one) in listed.Index())
        {
            var parts = outputs.Select((_, output) => one.OutputAt(output, 1 - one.Halves.FirstShare));
            var (paths, weight) = (plan.Levels[one.Level].Inner, sample.Value.ProbabilityOf(one) / chance);
            yield return new($"{at + 1}", paths, weight, one.Loss, [.. parts, .. values[at]]);
        }
    }
}
