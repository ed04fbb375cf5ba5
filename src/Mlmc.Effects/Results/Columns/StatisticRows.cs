namespace Mlmc.Results.Columns;

/// <summary>Catastrophe models list an event's mean and other statistics among its paths, under -1, -2 and so on.</summary>
internal static class StatisticRows
{
    /// <summary>Whether there are such numbers: not a count through 0, nor mirrored pairs, nor equal steps.</summary>
    public static bool AreAmong(IEnumerable<long> paths) =>
        paths.Distinct().Order().ToList() is [< 0 and var lowest, .., > 0 and var highest] numbers
        && lowest != -highest && !numbers.Contains(0)
        && numbers.Zip(numbers.Skip(1), (number, next) => next - number).Distinct().Count() > 1;

    public static string Problem(string column) =>
        $"the negative path numbers in {column} seem to mark statistics, such as a mean, and not paths. Delete those rows. "
        + "Such files also leave out the paths with no loss, so add each missing path with the value 0.";
}
