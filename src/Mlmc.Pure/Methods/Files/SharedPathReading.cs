using Mlmc.Estimation;

namespace Mlmc.Methods.Files;

/// <summary>
/// Reads files whose scenarios share their inner paths, and adds that set's error to every interval. Only the first level's set
/// counts: a higher level's term is a difference between a mean and its halves, in which the first order cancels.
/// </summary>
/// <param name="first">The level with the fewest paths.</param>
/// <param name="set">
/// That level's shared paths. If it doesn't show them to be shared, as with one value, the next level's stand in.
/// </param>
internal sealed class SharedPathReading(ExternalSample first, SharedPathSet set)
{
    /// <param name="files">
    /// The files, of which at least one has shared paths. A next run is planned with paths of its own for each scenario.
    /// </param>
    /// <param name="targets">What to read.</param>
    public static StageReading Read(FileSample files, ImmutableArray<Target> targets)
    {
        var shared = new SharedPathReading(files.Levels[0], new(files.Levels.First(level => level.SharedPaths is not null)));
        var given = Array.ConvertAll(files.Levels, level => level with { SharedPaths = null });
        StageReading ReadAs(ExternalSample[] levels, Goal? nextGoal = null) =>
            (files with { Levels = levels, NextGoal = nextGoal }).Read(targets);

        var centred = ReadAs(Array.ConvertAll(given, level => level with { Halves = CommonShift.RemovedFrom(level.Halves) }));
        var firstAlone = given.Length == 1 ? centred : ReadAs(given[..1]);
        TargetReading Widened(TargetReading one) =>
            one with { Interval = shared.Widened(one.Target, one.Interval, firstAlone[one.Target].Plain!.Value) };
        return centred with
        {
            Targets = [.. centred.Targets.Select(Widened)],
            NextPlan = files.NextGoal is null || !targets.Contains(files.Wanted[0])
                ? null
                : ReadAs(given, files.NextGoal).NextPlan,
        };
    }

    /// <summary>
    /// The set is independent of the scenarios, so their reaches add in squares. The correction of the bias rests on one split of
    /// the set and may be all noise, so the interval reaches as far from the uncorrected value as from the corrected one.
    /// </summary>
    private Interval Widened(Target target, Interval interval, double uncorrected)
    {
        var (value, (measured, down, up)) = (interval.Value, set.ErrorFor(target));
        var error = measured * Math.Sqrt((double)set.Paths / first.Paths);
        var (one, other) = (Change(target, -down * error), Change(target, up * error));
        return (interval with { SetError = Math.Abs(Change(target, error) - Change(target, -error)) / 2 }).Holding(
            Math.Min(value, uncorrected) - double.Hypot(value - interval.Low, Math.Min(one, other)),
            Math.Max(value, uncorrected) + double.Hypot(interval.High - value, Math.Max(one, other)));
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
