using Mlmc.Estimation;
using Mlmc.Methods.Changes;

namespace Mlmc.Results;

/// <summary>Adds what paired samples have measured to the base's own result.</summary>
internal static class Comparison
{
    /// <param name="result">The base's result, with any earlier variants.</param>
    /// <param name="name">The variant's name.</param>
    /// <param name="variant">The variant's own run, which is independent of the paired sample and so checks it.</param>
    /// <param name="paired">The changes.</param>
    public static Result WithChange(this Result result, string name, Result variant, MeasuredContrast paired)
    {
        List<Warning> warnings = [.. paired.Warnings, .. DoubtsIn(variant)];
        Change ChangeIn(Interval interval, int at)
        {
            var (target, apart) = (result.Estimates[at].Target, Apart(result.Estimates[at], variant.Estimates[at]));
            if (!interval.Contradicts(apart)) return new(name, target, interval);
            warnings.Add(Warning.PairingDisagrees(target));
            return new(name, target, interval.Holding(apart.Low, apart.High));
        }

        ImmutableArray<Change> changes = [.. paired.Intervals.Select(ChangeIn)];
        return (result with { Changes = result.Changes.AddRange(changes) })
            .After(variant.InnerSamples + paired.InnerSamples, variant.Cost + paired.Cost, warnings.Select(one => one.In(name)));
    }

    public static Result WithSensitivity(this Result result, string parameter, double at, MeasuredContrast paired)
    {
        var added =
            paired.Intervals.Zip(result.Estimates, (interval, own) => new Sensitivity(parameter, at, own.Target, interval));
        return (result with { Sensitivities = result.Sensitivities.AddRange(added) })
            .After(paired.InnerSamples, paired.Cost, paired.Warnings.Select(one => one.In($"The sensitivity to {parameter}")));
    }

    /// <summary>The difference of two estimates, whose errors may be correlated in any way.</summary>
    public static Interval Apart(Estimate first, Estimate second) =>
        Interval.Sum([(1, second.Interval), (-1, first.Interval)], (_, _) => null);

    /// <summary>The warnings of a variant's own run that matter. Its figure isn't reported, so its goal is no concern.</summary>
    public static IEnumerable<Warning> DoubtsIn(Result variant) => variant.Warnings
        .Where(one => one.Code != Warning.Missed && !(one.Target is { } target && one == Warning.BiasContradicted(target)));

    /// <summary>The result with the paths, the cost and the warnings of some further work.</summary>
    public static Result After(this Result result, long paths, double cost, IEnumerable<Warning> warnings) => result with
    {
        InnerSamples = result.InnerSamples + paths,
        Cost = result.Cost + cost,
        Warnings = [.. result.Warnings, .. warnings],
    };
}
