using LanguageExt;

namespace Mlmc.Methods.Multilevel;

/// <summary>
/// Reads files whose scenarios share their inner paths, and adds that set's error to every interval. Only the first level's set
/// counts: a higher level's term is a difference between a mean and its halves, in which the first order cancels.
/// </summary>
/// <param name="first">The level with the fewest paths.</param>
/// <param name="set">Its paths. Where it doesn't show them to be shared, as with one value, the next level's stand in.</param>
internal sealed class SharedPathReading(ExternalSample first, SharedPathSet set)
{
    /// <param name="levels">From the fewest paths to the most. At least one has shared paths.</param>
    /// <param name="targets">What to read.</param>
    /// <param name="nextGoal">The error for which to plan a next run, in which each scenario has its own paths.</param>
    /// <param name="tau">The cost of a scenario in that run.</param>
    public static Fin<Result> Read(ExternalSample[] levels, ImmutableArray<Target> targets, Goal? nextGoal, double tau)
    {
        var reading = new SharedPathReading(levels[0], new(levels.First(level => level.SharedPaths is not null)));
        var given = Array.ConvertAll(levels, level => level with { SharedPaths = null });
        var centred = given.Select(level => level with { Halves = CommonShift.RemovedFrom(level.Halves) });
        return from result in ExternalSample.Read(centred, targets, null, tau)
               from firstAlone in levels.Length == 1 ? result : ExternalSample.Read(given[..1], targets, null, tau)
               from planned in nextGoal is null ? result : ExternalSample.Read(given, targets, nextGoal, tau)
               select reading.Widened(result, firstAlone) with { NextPlan = planned.NextPlan };
    }

    private Result Widened(Result result, Result firstAlone) => result with
    {
        Estimates = [.. result.Estimates.Zip(firstAlone.Estimates, (one, alone) => Widened(one, alone.Plain!.Value))],
        Reader = further => result.Reader(further) is var read && ReferenceEquals(result, firstAlone)
            ? Widened(read, read)
            : Widened(read, firstAlone.Reader(further)),
    };

    /// <summary>
    /// The set is independent of the scenarios, so their reaches add in squares. The correction of the bias rests on one split of
    /// the set and may be all noise, so the interval reaches as far from the uncorrected value as from the corrected one.
    /// </summary>
    private Estimate Widened(Estimate estimate, double uncorrected)
    {
        var (target, value) = (estimate.Target, estimate.Value);
        var (measured, down, up) = set.ErrorFor(target);
        var error = measured * Math.Sqrt((double)set.Paths / first.Paths);
        var (one, other) = (Change(target, -down * error), Change(target, up * error));
        var low = Math.Min(value, uncorrected) - double.Hypot(value - estimate.Low, Math.Min(one, other));
        var high = Math.Max(value, uncorrected) + double.Hypot(estimate.High - value, Math.Max(one, other));
        return estimate with
        {
            SetError = Math.Abs(Change(target, error) - Change(target, -error)) / 2,
            Low = target.IsProbability || target.Kind == TargetKind.Excess ? Math.Max(0, low) : low,
            High = target.IsProbability ? Math.Min(1, high) : high,
        };
    }

    /// <summary>What an error of the set does to a target. A probability or an excess is far from linear in it.</summary>
    private double Change(Target target, double shift)
    {
        if (target.IsAtLevel || target.Function is not null) return shift;
        var (f, halves) = (target.Payoff(target.At), first.Halves);
        return Enumerable.Range(0, first.Count)
            .Sum(row => first.Probability(row) * (f(halves.Mean(row) + shift) - f(halves.Mean(row))));
    }
}
