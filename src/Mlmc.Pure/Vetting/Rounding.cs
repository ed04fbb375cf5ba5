using static System.FormattableString;

namespace Mlmc.Vetting;

/// <summary>A way to round numbers.</summary>
/// <param name="Name">The words that follow "rounded to" in a message.</param>
/// <param name="StepAt">The gap between the numbers that remain, near a given one.</param>
internal sealed record Rounding(string Name, Func<double, double> StepAt)
{
    private static readonly Rounding[] Known =
    [
        .. Enumerable.Range(-6, 19).Select(decimals => new Rounding(
            decimals > 0 ? Invariant($"{decimals} decimal(s)") : Invariant($"multiples of {Math.Pow(10, -decimals)}"),
            _ => Math.Pow(10, -decimals))),
        .. Enumerable.Range(1, 10).Select(digits => new Rounding(
            Invariant($"{digits} significant digit(s)"),
            value => Math.Pow(10, Math.Floor(Math.Log10(Math.Abs(value))) + 1 - digits))),
        new("single precision", value => Math.Pow(2, Math.Floor(Math.Log2(Math.Abs(value))) - 23)),
    ];

    /// <summary>The rounding that the answers prove, if any.</summary>
    /// <remarks>
    /// Losses that are whole numbers are no sign of rounding, as their means get finer with more paths. So the mark of rounding
    /// is that a long block is a round number where an average of short blocks is not. For a sound worker the reverse is as
    /// likely, and each of the 30 known roundings is found with a chance of at most 1e-9.
    /// </remarks>
    public static Rounding? Find(IEnumerable<ProbeRound> rounds)
    {
        (double Whole, double Pieced)[] means = [.. rounds.SelectMany(round => round.LikeMeans)];
        var largest = means.Max(pair => Math.Max(Math.Abs(pair.Whole), Math.Abs(pair.Pieced)));
        bool IsRound(double mean, Rounding known) => SignTest.AreTied(largest + mean, largest) || known.Keeps(mean);
        return (from known in Known
                let tosses = SignTest.Of(
                    means.Select(pair => SignTest.Outcome(IsRound(pair.Whole, known), IsRound(pair.Pieced, known))))
                where tosses.Rejects
                orderby tosses.LogEvidence descending, known.StepAt(largest) descending
                select known).FirstOrDefault();
    }

    private bool Keeps(double value) =>
        Math.Abs(value / StepAt(value)) is > 0.5 and < 1e12 and var steps && Math.Abs(steps - Math.Round(steps)) < 1e-3;
}
