using Mlmc.Estimation;
using Mlmc.Results;

namespace Mlmc.Storage;

/// <summary>
/// A <see cref="Result"/> as a user saves it. It keeps its figures as they were, even if a later version would estimate
/// otherwise. It also keeps its samples, for further targets and for refining.
/// </summary>
internal sealed record SavedResult(
    int ResultFormat,
    SavedEstimate[] Estimates,
    SavedFigure[] Changes,
    SavedFigure[] Sensitivities,
    SavedWarning[] Warnings,
    string Reason,
    long InnerSamples,
    double Cost,
    long ResumedInnerSamples,
    StoredObjective Asked,
    SavedRun Run,
    SavedResult[] OutputRuns)
{
    public const int Format = 1;

    public static SavedResult Of(Result result) => new(
        Format,
        [.. result.Estimates.Select(SavedEstimate.Of)],
        [.. result.Changes.Select(one => SavedFigure.Of(one.Variant, one, one.Target) with { IsPaired = one.IsPaired })],
        [.. result.Sensitivities.Select(one => SavedFigure.Of(one.Parameter, one, one.Target) with { At = one.ParameterValue })],
        [.. result.Warnings.Select(
            one => new SavedWarning(one.Code, one.Message, one.Target is { } its ? StoredTarget.Of(its) : null))],
        result.Reason,
        result.InnerSamples,
        result.Cost,
        result.ResumedInnerSamples,
        StoredObjective.Of(result.Asked),
        SavedRun.Of(result.State),
        [.. result.OutputRuns.Select(Of)]);

    public Result ToResult(ILookup<string, Target> known)
    {
        var (state, targets) = (Run.ToState(known), Estimates.Select(one => one.Target.Bound(known)).ToImmutableArray());

        // A result that was read for one further target keeps its run's plan and samples.
        var whole = Estimator.Read(state);
        var isWhole = targets.SequenceEqual(state.Objective.Targets) || Estimates[0].Target.Regret is not null;
        var read = isWhole ? whole : whole.Read(targets[0]);
        return read with
        {
            Estimates = [.. Estimates.Zip(read.Estimates, (saved, fresh) => saved.ToEstimate(fresh.Explanation, known))],
            Changes =
            [
                .. Changes.Select(one => new Change(one.Name, one.Target!.Bound(known), one.Interval.ToInterval())
                {
                    IsPaired = one.IsPaired != false,
                }),
            ],
            Sensitivities =
            [
                .. Sensitivities.Select(
                    one => new Sensitivity(one.Name, one.At ?? 0, one.Target!.Bound(known), one.Interval.ToInterval())),
            ],
            Warnings = [.. Warnings.Select(one => Warning.Saved(one.Code, one.Message, one.Target?.Bound(known)))],
            Reason = Reason,
            InnerSamples = InnerSamples,
            Cost = Cost,
            ResumedInnerSamples = ResumedInnerSamples,
            Asked = Asked.ToObjective(known),
            OutputRuns = [.. OutputRuns.Select(one => one.ToResult(known))],
        };
    }
}

/// <summary>A <see cref="Warning"/> as JSON.</summary>
internal sealed record SavedWarning(string Code, string Message, StoredTarget? Target);

/// <summary>A change, a sensitivity or a stand-alone figure as JSON.</summary>
internal sealed record SavedFigure(
    string Name, SavedInterval Interval, StoredTarget? Target, bool? IsPaired = null, double? At = null)
{
    public static SavedFigure Of(string name, Figure figure, Target? target) =>
        new(name, SavedInterval.Of(figure.Interval), target is null ? null : StoredTarget.Of(target));
}

/// <summary>An <see cref="Estimate"/> as JSON. The scenario at its target is read from the samples again.</summary>
internal sealed record SavedEstimate(
    StoredTarget Target,
    SavedInterval Interval,
    double? Plain,
    double? TableError,
    double? SharedPathsForGoal,
    ProxyMiss? Proxy,
    Contribution[] Contributions,
    SavedFigure[] Standalone,
    SavedInterval? Diversification)
{
    public static SavedEstimate Of(Estimate one) => new(
        StoredTarget.Of(one.Target), SavedInterval.Of(one.Interval), one.Plain, one.TableError, one.SharedPathsForGoal, one.Proxy,
        [.. one.Contributions], [.. one.Standalone.Select(alone => SavedFigure.Of(alone.Name, alone, null))],
        one.Diversification is { } benefit ? SavedInterval.Of(benefit.Interval) : null);

    public Estimate ToEstimate(Explanation fresh, ILookup<string, Target> known) =>
        new(Target.Bound(known), Interval.ToInterval())
        {
            Plain = Plain,
            TableError = TableError,
            SharedPathsForGoal = SharedPathsForGoal,
            Proxy = Proxy,
            Diversification = Diversification is null ? null : new(Diversification.ToInterval()),
            Explanation = new(new([.. Contributions]), fresh.Scenario)
            {
                Standalone = [.. Standalone.Select(one => new StandaloneFigure(one.Name, one.Interval.ToInterval()))],
            },
        };
}

/// <summary>An <see cref="Interval"/> as JSON. Its ends are for other programs to read, and follow from the rest.</summary>
internal sealed record SavedInterval(
    double Value,
    double Low,
    double High,
    double StandardError,
    double? BiasAllowance,
    double? SetError,
    double Freedom,
    double Caution,
    double[] Held,
    double[] Range)
{
    public static SavedInterval Of(Interval one) => new(
        one.Value, one.Low, one.High, one.StandardError, one.BiasAllowance, one.SetError, one.Freedom, one.Caution,
        [one.Held.Low, one.Held.High], [one.Range.Least, one.Range.Most]);

    public Interval ToInterval() => new(Value, StandardError, BiasAllowance)
    {
        SetError = SetError,
        Freedom = Freedom,
        Caution = Caution,
        Held = (Held[0], Held[1]),
        Range = (Range[0], Range[1]),
    };
}
