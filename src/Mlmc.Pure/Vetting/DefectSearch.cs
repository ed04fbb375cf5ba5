namespace Mlmc.Vetting;

/// <summary>Finds what a worker's answers prove against it.</summary>
/// <remarks>
/// A sound worker's rows and requests are independent, and a row's blocks have one law. Each test counts
/// <see cref="Tosses"/> that are fair for that reason alone, and so raises a false alarm with a chance of at most 1e-9.
/// </remarks>
internal static class DefectSearch
{
    /// <summary>The number k of rows for which 2^-k is below 1e-9.</summary>
    private const int DecisiveRows = 30;

    /// <param name="rounds">The answers.</param>
    /// <param name="drawsScenarios">Whether the worker picks its own scenarios, so that a row is new in each request.</param>
    public static ImmutableArray<Defect> Find(IReadOnlyList<ProbeRound> rounds, bool drawsScenarios)
    {
        var (first, second) = (rounds.SelectMany(one => one.First).ToArray(), rounds.SelectMany(one => one.Second).ToArray());
        var (equalBlocks, sameMeans) = (rounds.All(round => round.HasEqualBlocks), ProbeRound.AreSame(first, second));

        // Shared paths and repeated gaps can each pass for the other. Only the first shows in the change between two seeds.
        if (!sameMeans && rounds.Any(round => GapsRepeat(round.First, round.Second))
            && !rounds.Any(round => SharePaths(round.First.Zip(round.Second, Change))))
        {
            return [Defect.RepeatedGaps];
        }

        var sums = GrowWithPaths([.. rounds.SelectMany(round => round.LikeMeans)]);
        var frozen = equalBlocks && sameMeans && !sums && !drawsScenarios && MoveWithPaths(rounds);
        (bool Found, Defect Defect)[] tests =
        [
            (rounds.Any(round => SharePaths(round.First.Zip(round.Second, Enumerable.Concat))), Defect.SharedPaths),
            (frozen || (equalBlocks && !drawsScenarios && DifferOnlyBetweenSeeds(first, second)), Defect.CopiedBlocks),
            (frozen || (sameMeans && RepeatNoise(first, second, drawsScenarios)), Defect.IgnoredSeed),
            (sums, Defect.Sums),
        ];
        return [.. tests.Where(test => test.Found).Select(test => test.Defect)];
    }

    /// <summary>Whether the answers for two seeds vary alike, beyond chance.</summary>
    public static bool RepeatNoise(double[][] first, double[][] second, bool drawsScenarios) => GapsRepeat(first, second)
        || (drawsScenarios && ProbeRound.AreSame(first, second) && GapsRepeat(FirstBlocks(first), FirstBlocks(second)));

    private static IEnumerable<double> Change(double[] row, double[] other) => row.Zip(other, (mean, next) => next - mean);

    private static double[][] FirstBlocks(double[][] means) => [Array.ConvertAll(means, row => row[0])];

    private static bool GapsRepeat(double[][] first, double[][] second) =>
        Tosses.OfAgreement(first.SelectMany(Tosses.GapSigns), second.SelectMany(Tosses.GapSigns)).FavourHeads;

    /// <summary>
    /// Three tests of whether earlier rows foretell a row's gaps. The row before finds sharing within short requests. The vote of
    /// all earlier rows finds noise that is shared in part. Each pair alone finds noise whose sign depends on the scenario.
    /// </summary>
    private static bool SharePaths(IEnumerable<IEnumerable<double>> rows)
    {
        int[][] signs = [.. rows.Select(Tosses.GapSigns)];
        int[] Vote(int row) => [.. signs[row].Select((_, gap) => Math.Sign(signs.Take(row).Sum(earlier => earlier[gap])))];
        var later = signs.Skip(1).SelectMany(row => row).ToArray();
        return Tosses.OfAgreement(later, signs.SelectMany(row => row)).FavourHeads
            || Tosses.OfAgreement(later, Enumerable.Range(1, signs.Length - 1).SelectMany(Vote)).FavourHeads
            || signs.Zip(signs.Skip(1), Tosses.OfAgreement).Sum(pair => pair.LogEvidence) >= Tosses.DecisiveLogEvidence;
    }

    /// <summary>A sound block is as likely to equal its neighbour as its match under another seed.</summary>
    private static bool DifferOnlyBetweenSeeds(double[][] first, double[][] second) => Tosses.Of(
        from row in Enumerable.Range(0, first.Length)
        from pair in Enumerable.Range(0, first[row].Length / 2)
        let mean = first[row][2 * pair]
        select Tosses.Outcome(Tosses.AreTied(mean, first[row][(2 * pair) + 1]), Tosses.AreTied(mean, second[row][2 * pair])))
        .FavourHeads;

    /// <summary>The totals must grow as sums do too, which spares a worker that stratifies the paths of a block.</summary>
    private static bool GrowWithPaths((double Whole, double Pieced)[] means)
    {
        const double Clearly = 3;
        var sizes = Array.ConvertAll(means, pair => (Whole: Math.Abs(pair.Whole), Pieced: Math.Abs(pair.Pieced)));
        var growth = sizes.Sum(size => size.Whole) / sizes.Sum(size => size.Pieced);
        return growth is > Clearly and < Clearly * ProbeRound.Stretch && Tosses.Of(sizes.Select(size =>
            Tosses.Outcome(size.Whole > Clearly * size.Pieced, size.Pieced > Clearly * size.Whole))).FavourHeads;
    }

    /// <summary>One fixed block that is copied looks free of noise, until more paths change it.</summary>
    /// <remarks>
    /// Let q be the chance that a longer block's worth of a sound row's short blocks all take some value. Both seeds give only
    /// that value with chance q², and the longer block then differs with chance at most 1 − q. As q²(1 + (1 − q)) ≤ q, and the
    /// values' q add up to at most 1, 2^k has a mean of at most 1 on the event that all rows look constant and k differ.
    /// </remarks>
    private static bool MoveWithPaths(IEnumerable<ProbeRound> rounds)
    {
        // Single precision moves a long sum by less than this share.
        const double Moved = 1e-4;
        return rounds.SelectMany(round => round.LikeMeans)
            .Count(pair => Math.Abs(pair.Whole - pair.Pieced) > Moved * Math.Abs(pair.Pieced)) >= DecisiveRows;
    }
}
