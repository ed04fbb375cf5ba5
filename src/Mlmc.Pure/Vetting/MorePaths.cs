namespace Mlmc.Vetting;

/// <summary>Compares longer blocks with as many paths in short ones. With independent paths, they have one law.</summary>
/// <remarks>
/// Some workers stratify a block's paths, or draw more than were asked for. To spare them, the tests for sums and for drift also
/// need an effect of a size that neither habit can have.
/// </remarks>
internal static class MorePaths
{
    /// <summary>The number k of rows for which 2^-k is below 1e-9.</summary>
    private const int DecisiveRows = 30;

    /// <summary>Single precision moves a long sum by less than this share.</summary>
    private const double SummingError = 1e-4;

    /// <summary>Whether the values grow as sums do.</summary>
    public static bool ShowSums(IReadOnlyList<ProbeRound> rounds)
    {
        const double OverPieced = 3, OverShort = 1.5;
        (double Whole, double Pieced)[] sizes =
            [.. rounds.SelectMany(round => round.LikeMeans).Select(pair => (Math.Abs(pair.Whole), Math.Abs(pair.Pieced)))];
        var total = sizes.Sum(size => size.Whole);
        return total / sizes.Sum(size => size.Pieced) is > OverPieced and < OverPieced * ProbeRound.Stretch
            && total > OverShort * rounds.Sum(round => round.Pieced(round.First.Select(Sizes)).Sum())
            && SignTest.Of(sizes.Select(size =>
                SignTest.Outcome(size.Whole > OverPieced * size.Pieced, size.Pieced > OverPieced * size.Whole))).Rejects;
    }

    /// <summary>Whether longer blocks stray further than short ones from another seed's means, rounding aside.</summary>
    public static bool ShowDrift(IReadOnlyList<ProbeRound> rounds)
    {
        const double OverShort = 1.3;
        var largest = rounds.SelectMany(round => round.ShortRows).SelectMany(Sizes).Max();
        var slack = Math.Max(SummingError * largest, Rounding.Find(rounds)?.StepAt(largest) ?? 0);
        (double Whole, double Pieced)[] strays =
        [
            .. rounds.SelectMany(round => round.LikeMeans.Zip(
                round.Pieced(round.Second), (pair, other) => (Math.Abs(pair.Whole - other), Math.Abs(pair.Pieced - other)))),
        ];
        return strays.Sum(stray => stray.Whole) > OverShort * rounds.Sum(round => round.Pieced(round.Changes.Select(Sizes)).Sum())
            && SignTest.Of(strays.Select(stray =>
                SignTest.Outcome(stray.Whole > stray.Pieced + slack, stray.Pieced > stray.Whole + slack))).Rejects;
    }

    /// <summary>
    /// Whether more paths change rows that looked constant. One fixed block that is copied looks free of noise until then.
    /// </summary>
    /// <remarks>
    /// Let q be the chance that a longer block's worth of a sound row's short blocks all take some value. Both seeds give only
    /// that value with chance q², and the longer block then differs with chance at most 1 − q. As q²(1 + (1 − q)) ≤ q, and the
    /// values' q add up to at most 1, 2^k has a mean of at most 1 on the event that all rows look constant and k differ.
    /// </remarks>
    public static bool MoveConstantRows(IEnumerable<ProbeRound> rounds) => rounds.SelectMany(round => round.LikeMeans)
        .Count(pair => Math.Abs(pair.Whole - pair.Pieced) > SummingError * Math.Abs(pair.Pieced)) >= DecisiveRows;

    private static IEnumerable<double> Sizes(IEnumerable<double> values) => values.Select(Math.Abs);
}
