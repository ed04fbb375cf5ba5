namespace Mlmc.Vetting;

/// <summary>Chooses the rounds of the check, each from the answers before it.</summary>
/// <param name="DrawsScenarios">Whether the worker picks its own scenarios, so that a row is new in each request.</param>
/// <param name="MaxPaths">The worker's cap on a request.</param>
/// <param name="AffordsMore">Whether the larger rounds can be afforded.</param>
internal sealed record Probing(bool DrawsScenarios, long MaxPaths, bool AffordsMore)
{
    /// <summary>For a table, whose rows can't be made up: gives up to some number of real rows, from a centre outward.</summary>
    public Func<double[], int, double[][]>? Neighbours { get; init; }

    /// <summary>The answers to every round that is needed, with the wide round's first.</summary>
    public ImmutableArray<ProbeRound> Rounds(ProbeDesign wide, Func<ProbeDesign, ProbeRound> ask)
    {
        List<ProbeRound> rounds = [ask(wide)];
        var centre = wide.Rows[rounds[0].NoisiestRow];
        var second = DrawsScenarios ? wide : Placed(ProbeDesign.Close(centre));
        rounds.Add(ask(second));
        if (MaxPaths < 2 * second.Blocks * second.Paths)
            rounds.Add(ask(Placed(ProbeDesign.Narrow(centre))));
        if (AffordsMore && rounds[1].IsQuiet)
            rounds.Add(ask(Placed(ProbeDesign.Deep(centre))));
        if (SignTest.OfGaps(rounds[0].First, rounds[0].Second).IsSuggestive && MayFollowUp())
            rounds.Add(ask(wide.Sharper()));
        if (CommonNoise.IsSuspected(rounds, DrawsScenarios) && MayFollowUp())
            rounds.Add(ask(Placed(ProbeDesign.Crowd(centre))) with { IsCrowd = true });
        return [.. rounds];

        ProbeDesign Placed(ProbeDesign design) =>
            design with { Rows = Neighbours?.Invoke(centre, design.Rows.Length) ?? design.Rows };
        bool MayFollowUp() => AffordsMore && DefectSearch.Find(rounds, DrawsScenarios).IsEmpty;
    }
}
