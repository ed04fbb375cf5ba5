using static System.FormattableString;

namespace Mlmc.Storage;

/// <summary>Lists of shards, written as people and Slurm both read them.</summary>
internal static class ShardRanges
{
    /// <summary>Ascending numbers, as in "0-2,5".</summary>
    public static string Of(IEnumerable<int> numbers) => string.Join(',', numbers.Index()
        .GroupBy(one => one.Item - one.Index, one => one.Item)
        .Select(run => run.Count() == 1 ? Invariant($"{run.First()}") : Invariant($"{run.First()}-{run.Last()}")));
}
