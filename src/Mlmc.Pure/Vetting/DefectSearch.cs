namespace Mlmc.Vetting;

/// <summary>Finds what a worker's answers prove against it.</summary>
/// <remarks>
/// A sound worker's rows and requests are independent, and a row's blocks have one law. Each test is a <see cref="SignTest"/>
/// whose signs are fair for that reason alone, and so it raises a false alarm with a chance of at most 1e-9.
/// </remarks>
internal static class DefectSearch
{
    /// <param name="rounds">The worker's answers.</param>
    /// <param name="drawsScenarios">Whether the worker picks its own scenarios, so that a row is new in each request.</param>
    public static ImmutableArray<Defect> Find(IReadOnlyList<ProbeRound> rounds, bool drawsScenarios)
    {
        var (first, second) = (rounds.SelectMany(one => one.First).ToArray(), rounds.SelectMany(one => one.Second).ToArray());
        var (equalBlocks, sameMeans) = (rounds.All(round => round.HasEqualBlocks), ProbeRound.AreSame(first, second));

        // Shared paths and repeated gaps can each pass for the other. Only shared paths show in the change between two seeds.
        if (!sameMeans && rounds.Any(round => GapsRepeat(round.First, round.Second))
            && !rounds.Any(round => SharePaths(round.Changes)))
        {
            return [Defect.RepeatedGaps];
        }

        var sums = MorePaths.ShowSums(rounds);
        var frozen = equalBlocks && sameMeans && !sums && !drawsScenarios && MorePaths.MoveConstantRows(rounds);
        var crowd = rounds.FirstOrDefault(round => round.IsCrowd);
        var shared = rounds.Any(round => SharePaths(round.First.Zip(round.Second, Enumerable.Concat)))
            || (crowd is not null && CommonNoise.MovesAllRows(crowd));
        var copied = frozen || (equalBlocks && !drawsScenarios && DifferOnlyBetweenSeeds(first, second))
            || (crowd is not null && (CommonNoise.ComesFromPaths(crowd, drawsScenarios) || CommonNoise.Accumulates(crowd)));
        var ignoresSeed = frozen || (sameMeans && RepeatNoise(first, second, drawsScenarios));

        // Paths that are shared or fixed move all the means of a request at once, which would pass for a drift.
        var drifts = !(shared || copied || ignoresSeed || sums || CommonNoise.IsSuspected(rounds, drawsScenarios))
            && MorePaths.ShowDrift(rounds);
        (bool Found, Defect Defect)[] tests =
        [
            (shared, Defect.SharedPaths),
            (copied, Defect.CopiedBlocks),
            (ignoresSeed, Defect.IgnoredSeed),
            (sums, Defect.Sums),
            (drifts, Defect.DriftingMeans),
        ];
        return [.. tests.Where(test => test.Found).Select(test => test.Defect)];
    }

    /// <summary>Whether the answers for two seeds vary alike, beyond chance.</summary>
    public static bool RepeatNoise(double[][] first, double[][] second, bool drawsScenarios) => GapsRepeat(first, second)
        || (drawsScenarios && ProbeRound.AreSame(first, second) && GapsRepeat(FirstBlocks(first), FirstBlocks(second)));

    private static double[][] FirstBlocks(double[][] means) => [Array.ConvertAll(means, row => row[0])];

    private static bool GapsRepeat(double[][] first, double[][] second) => SignTest.OfGaps(first, second).Rejects;

    /// <summary>
    /// Three tests of whether earlier rows foretell a row's gaps. The row before finds sharing within short requests. The vote of
    /// all earlier rows finds noise that is shared in part. Each pair alone finds noise whose sign depends on the scenario.
    /// </summary>
    private static bool SharePaths(IEnumerable<IEnumerable<double>> rows)
    {
        int[][] signs = [.. rows.Select(SignTest.GapSigns)];
        var later = signs.Skip(1).SelectMany(row => row).ToArray();
        return SignTest.OfAgreement(later, signs.SelectMany(row => row)).Rejects
            || SignTest.OfAgreement(later, VotesSoFar(signs)).Rejects
            || signs.Zip(signs.Skip(1), SignTest.OfAgreement).Sum(pair => pair.LogEvidence) >= SignTest.DecisiveLogEvidence;
    }

    /// <summary>For each row and gap, the sign that most rows up to that one have.</summary>
    private static IEnumerable<int> VotesSoFar(int[][] signs)
    {
        var totals = new int[signs[0].Length];
        foreach (var row in signs)
        {
            for (var gap = 0; gap < totals.Length; gap++) yield return Math.Sign(totals[gap] += row[gap]);
        }
    }

    /// <summary>A sound block is as likely to equal its neighbour as its match under another seed.</summary>
    private static bool DifferOnlyBetweenSeeds(double[][] first, double[][] second) => SignTest.Of(
        from row in Enumerable.Range(0, first.Length)
        from pair in Enumerable.Range(0, first[row].Length / 2)
        let mean = first[row][2 * pair]
        select SignTest.Outcome(
            SignTest.AreTied(mean, first[row][(2 * pair) + 1]), SignTest.AreTied(mean, second[row][2 * pair])))
        .Rejects;
}
