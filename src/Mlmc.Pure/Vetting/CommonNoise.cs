namespace Mlmc.Vetting;

/// <summary>Finds noise that all of a row's blocks have in common, and that the gaps between them therefore hide.</summary>
/// <remarks>
/// Such noise is no fault if it is part of a scenario that the worker draws itself. It then neither moves other rows nor
/// shrinks with more paths. It takes a crowd of rows to tell, so one is asked for only on suspicion.
/// </remarks>
internal static class CommonNoise
{
    /// <summary>A worker with independent blocks is asked for a crowd with a chance of at most 1e-4.</summary>
    private static readonly double SuspectLogEvidence = Math.Log(1e4);

    public static bool IsSuspected(IReadOnlyList<ProbeRound> rounds, bool drawsScenarios) =>
        drawsScenarios ? rounds.All(round => round.HasEqualBlocks) : rounds.Sum(BlocksMoveTogether) >= SuspectLogEvidence;

    /// <summary>Whether the rows rise or fall together from one seed to another.</summary>
    public static bool MovesAllRows(ProbeRound crowd) =>
        SignTest.OfOrder(Averages(crowd.First), Averages(crowd.Second)).LogEvidence >= SignTest.DecisiveLogEvidence;

    /// <summary>Whether a row's blocks move together, and vary more in all than one block of as many paths.</summary>
    public static bool ComesFromPaths(ProbeRound crowd, bool drawsScenarios)
    {
        var middle = Averages(crowd.Second).Order().ElementAt(crowd.Second.Length / 2);
        var together = drawsScenarios ? crowd.HasEqualBlocks : BlocksMoveTogether(crowd) >= SignTest.DecisiveLogEvidence;
        return together && SignTest.OfOrder(
            crowd.LikeMeans.Select(pair => Math.Abs(pair.Pieced - middle)),
            crowd.LikeMeans.Select(pair => Math.Abs(pair.Whole - middle))).Rejects;
    }

    /// <summary>Whether the first and last blocks differ in their noise, as when a total runs on from block to block.</summary>
    public static bool Accumulates(ProbeRound crowd) =>
        SignTest.OfOrder(crowd.Changes.Select(row => Math.Abs(row.First())), crowd.Changes.Select(row => Math.Abs(row.Last())))
            .LogEvidence >= SignTest.DecisiveLogEvidence;

    /// <summary>The log evidence that a row's blocks rise or fall together from one seed to another.</summary>
    private static double BlocksMoveTogether(ProbeRound round) =>
        round.First.Zip(round.Second, SignTest.OfOrder).Sum(row => row.LogEvidence);

    private static IEnumerable<double> Averages(double[][] means) => means.Select(row => row.Average());
}
