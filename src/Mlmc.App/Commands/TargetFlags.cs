using System.CommandLine;

namespace Mlmc.Commands;

/// <summary>What to estimate.</summary>
internal static class TargetFlags
{
    /// <summary>Solvency II's level.</summary>
    public const double DefaultLevel = 0.995;

    public static readonly Option<bool> Distribution =
        Flag.Switch("--distribution", "Add the loss's quantiles from 0.5% to 99.9%, and its mean, each with its interval.");

    public static readonly Option<bool> Standalone =
        Flag.Switch("--standalone", "Add each output's own VaR or ES, and the benefit of diversification.");

    private static readonly Dictionary<Option, Func<double, Target>> Kinds = new()
    {
        [Flag.Repeated(
            "--var", "P", "Estimate the value at risk at level P, such as 0.995 or 99.5%. Every target can be repeated.")] =
            Target.ValueAtRisk,
        [Flag.Repeated("--es", "P", "Estimate the expected shortfall at level P.")] = Target.ExpectedShortfall,
        [Flag.Repeated("--cdf", "U", "Estimate the probability that the loss is at most U.")] = Target.Cdf,
        [Flag.Repeated("--exceed", "U", "Estimate the probability that the loss is above U.")] = Target.Exceedance,
        [Flag.Repeated("--excess", "U", "Estimate the expected loss in excess of U.")] = Target.Excess,
    };

    public static IEnumerable<Option> All => Kinds.Keys;

    public static ImmutableArray<Target> Given(Arguments arguments) =>
    [
        .. from typed in arguments.InOrder(All)
           let at = arguments.Number(typed.Flag, typed.Text, percent: typed.Flag.Name is "--var" or "--es")
           where at is not null
           let target = Kinds[typed.Flag](at.Value)
           where IsAllowed(arguments, typed.Flag, typed.Text, target)
           select target,
    ];

    public static ImmutableArray<Target> Read(Arguments arguments) => Given(arguments) is { IsEmpty: false } given
        ? given
        : [Target.ValueAtRisk(DefaultLevel), Target.ExpectedShortfall(DefaultLevel)];

    /// <summary>What a sample is planned for: some targets, and then the distribution's quantiles if it was asked for.</summary>
    public static ImmutableArray<Target> Planned(Arguments arguments, ImmutableArray<Target> targets)
    {
        static bool IsAtLevel(Target one) => one.Kind is TargetKind.ValueAtRisk or TargetKind.ExpectedShortfall;
        if (arguments.Has(Standalone))
        {
            if (!targets.Any(IsAtLevel)) arguments.Complain(Standalone, "true", "needs --var or --es");
            targets = [.. targets.Select(one => IsAtLevel(one) ? one.WithStandalone() : one)];
        }

        return arguments.IsOn(Distribution) ? [.. targets, .. Report.DistributionTargets] : targets;
    }

    /// <summary>A level is quoted as it was typed, since 150% is no 1.5 to its author.</summary>
    private static bool IsAllowed(Arguments arguments, Option flag, string text, Target target)
    {
        var fault = target.Faults().FirstOrDefault();
        if (fault is not null) arguments.Complain(flag, text, fault.Complaint);
        return fault is null;
    }
}
