using System.Diagnostics;
using static System.FormattableString;

namespace Mlmc.Commands;

/// <summary>States the plan of a long run, so that a user can stop one that is larger than they meant.</summary>
/// <param name="tell">Writes a line.</param>
/// <param name="patience">A run that has lasted this long is a long one, however few its paths.</param>
internal sealed class PlanNotice(Action<string> tell, TimeSpan patience)
{
    /// <summary>The fastest models take about a second for this many.</summary>
    private const double ManyPaths = 1e8;

    private readonly Stopwatch clock = Stopwatch.StartNew();
    private Plan? unstated;

    public void Planned(Plan plan)
    {
        unstated = plan;
        StateIfLong();
    }

    public void StateIfLong()
    {
        if (unstated is not { } plan || (plan.InnerSamples < ManyPaths && clock.Elapsed < patience)) return;
        unstated = null;
        var method = plan.Method.ToString().ToLowerInvariant();
        tell(Invariant($"Plan: {plan.InnerSamples:N0} inner paths in the next sample, by the method {method}."));
    }
}
