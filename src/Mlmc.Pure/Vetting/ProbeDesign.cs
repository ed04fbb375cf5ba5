namespace Mlmc.Vetting;

/// <summary>The scenarios and the sizes of one round of the check on a worker.</summary>
/// <param name="Rows">Each scenario's normals. No two are equal, as a sound worker may key its noise on them.</param>
/// <param name="Blocks">The means of each row. It is never the number of rows, so that a transposed reply shows.</param>
/// <param name="Paths">The paths of a block. It is even, for the sake of antithetic pairs.</param>
/// <param name="LongerBlocks">The blocks of the request with more paths, or 0 for no such request.</param>
internal sealed record ProbeDesign(double[][] Rows, int Blocks, int Paths, int LongerBlocks)
{
    public const int WideRows = 48;

    /// <summary>About how much more the wide round's normals spread than standard ones.</summary>
    public const double Widening = 1.45;

    private const int CloseRows = 12;
    private const double Reach = 3, Spacing = 0.02;

    /// <summary>Scenarios all over the range that any run visits, since the noise may be confined to a tail.</summary>
    public static ProbeDesign Wide(double[][] normals) =>
        new(Array.ConvertAll(normals, row => Array.ConvertAll(row, normal => Reach * Math.Tanh(0.6 * normal))), 8, 2, 1);

    /// <summary>The round that follows this one, or null after the last.</summary>
    /// <param name="rounds">The answers so far, which end with this round's.</param>
    /// <param name="drawsScenarios">Whether the worker picks its own scenarios, so that none can be chosen.</param>
    /// <param name="mayGoDeep">Whether a search for rare noise can be afforded.</param>
    public ProbeDesign? Next(IReadOnlyList<ProbeRound> rounds, bool drawsScenarios, bool mayGoDeep) => rounds switch
    {
        [var wide] => drawsScenarios ? this : Close(wide),
        [_, var close] when mayGoDeep && IsQuiet(close) => Deep(),
        _ => null,
    };

    /// <summary>Whether a round saw too little noise to tell where it comes from.</summary>
    private static bool IsQuiet(ProbeRound round) =>
        Tosses.Of(round.ShortRows.SelectMany(Tosses.GapSigns)).Count < round.ShortRows.Sum(row => row.Length) / 8;

    /// <summary>Neighbours of the noisiest scenario. Shared paths move their means alike, whatever the payoff.</summary>
    private ProbeDesign Close(ProbeRound answers)
    {
        var centre = Rows[Enumerable.Range(0, Rows.Length)
            .MaxBy(row => (answers.NoiseCount(row), Math.Abs(answers.First[row].Average())))];
        double[] Neighbour(int step) => Array.ConvertAll(centre, normal => normal - Math.CopySign(step * Spacing, normal));
        return new([.. Enumerable.Range(0, CloseRows).Select(Neighbour)], 32, 2, 4);
    }

    /// <summary>More paths, in which a rare event can show.</summary>
    private ProbeDesign Deep() => new(Rows[..CloseRows], 16, 32, 0);
}
