using Mlmc.Estimation;
using Mlmc.Numerics;
using Mlmc.Planning;
using Mlmc.Samples;

namespace Mlmc.Results;

/// <summary>
/// E[max Lᵢ] − max E[Lᵢ] is the least among the decisions' regrets E[max Lᵢ − L_d]. The best decision's regret is 0 in most
/// scenarios, so it is far less noisy than either term.
/// </summary>
internal static class InformationValue
{
    /// <summary>
    /// So many scenarios rank decisions whose benefits differ by a twentieth of their deviation. Closer ones serve equally.
    /// </summary>
    private const int ProbeScenarios = 2048;

    /// <summary>
    /// The probe sample that ranks the decisions. It takes a twentieth of a budget at most, on streams that no pilot reaches.
    /// </summary>
    public static SampleRequest Probe(Goal? goal, double tau) =>
        new(new Drawn((int)Math.Clamp(goal?.Cost / 20 / (tau + 2) ?? ProbeScenarios, 1, ProbeScenarios)), 2, 2) { Stage = 4000 };

    /// <summary>The decisions, with the best first.</summary>
    public static int[] Ranked(BlockMeans look) =>
        [.. Enumerable.Range(0, look.Outputs.Length).OrderByDescending(at => look.Outputs[at].Sum(block => block.Sum()))];

    /// <summary>
    /// Each decision's regret as a target. The targets are made once, so that a saved result finds the same targets again.
    /// </summary>
    public static ImmutableArray<Target> Regrets { get; } =
    [
        .. Enumerable.Range(0, Problem.ModelLabels.MostOutputs)
            .Select(decision => Target.JointExpectation(means => means.Max() - means[decision])),
    ];

    /// <param name="regrets">A run for the decisions' regrets, which was planned for the first.</param>
    /// <param name="decisions">The decision that each regret belongs to.</param>
    public static Result Of(Result regrets, int[] decisions)
    {
        // Regrets differ by a mean, which nesting doesn't bias, so all have the first one's bias.
        var first = regrets.Estimates[0].Interval;
        Interval[] all = [.. regrets.Estimates.Select(
            one => one.Interval with { BiasAllowance = first.BiasAllowance, Caution = first.Caution })];
        var (at, least) = all.Index().MinBy(one => one.Item.Value);

        // The least of several close estimates is low by chance, so the upper end has Bonferroni's correction.
        var rivals = all.Count(one => one.Low <= least.High);
        var further = (-Portable.NormalQuantile(0.025 / rivals) - Interval.Z) * least.StandardError;
        var interval = least.Holding(all.Min(one => one.Low), least.High + Math.Max(0, further));
        var target = (ExpectationTarget)regrets.Estimates[at].Target with { Title = "Value of information" };
        return regrets with
        {
            Estimates =
                [new(target, interval with { Value = Math.Max(0, interval.Value), Range = (0, double.PositiveInfinity) })],
            Warnings = [.. regrets.Warnings.Where(one => one.Target is null || one.Target == regrets.Estimates[0].Target)],
            Reason = $"With no information, the best decision is '{regrets.State.Setup.Labels.Outputs[decisions[at]]}'.",
        };
    }
}
