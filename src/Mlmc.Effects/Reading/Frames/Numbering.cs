using System.Text.RegularExpressions;
using MathNet.Numerics;
using Mlmc.Reading.Cells;

namespace Mlmc.Reading.Frames;

/// <summary>Scenarios that are missing from a numbered series.</summary>
/// <param name="First">The first missing name.</param>
/// <param name="Count">How many are missing.</param>
/// <param name="Span">How many numbers the series runs over.</param>
internal sealed record Gaps(Serial First, long Count, long Span)
{
    public override string ToString() =>
        $"the scenarios' numbers have gaps: {Count} of {Span} {(Count == 1 ? "is" : "are")} absent, starting with "
        + $"{Excerpt.Quote(First.ToString())}.";
}

/// <summary>Checks by their names that a file has all its scenarios. The user's count of them replaces these checks.</summary>
internal static partial class Numbering
{
    /// <summary>Names such as hashes fall into many short series by chance. Longer ones than this are meant.</summary>
    private const int LongestChanceSeries = 16;

    /// <returns>Whether the user gave the count.</returns>
    public static bool DemandCount(Frame frame, int count) => frame.Format.Scenarios is { } expected && (expected == count
        ? true
        : throw new UnreadableException($"it holds {count} scenarios, but --scenarios says {expected}."));

    /// <summary>
    /// Finds the gaps in the numbering, which may go in any equal step.
    /// Returns null if there are none, or if most names aren't numbered.
    /// </summary>
    public static Gaps? GapsIn(Frame frame, ScenarioIndex index)
    {
        if (frame.Dropped is [_, ..]) index = new(frame with { Places = [.. frame.Places, .. frame.Dropped] });
        var (keys, numbered, missing, first) = (index.Keys, 0L, 0L, default(long?));
        for (int start = 0, end = 1; start < keys.Length; start = end++)
        {
            var step = 0L;
            for (; end < keys.Length && keys[end] >> 32 == keys[start] >> 32; end++)
                step = step == 1 ? 1 : Euclid.GreatestCommonDivisor(step, keys[end] - keys[end - 1]);
            if (step == 0 || (end - start <= LongestChanceSeries && 2 * (end - start) <= keys.Length)) continue;

            var absent = ((keys[end - 1] - keys[start]) / step) + 1 - (end - start);
            (numbered, missing) = (numbered + end - start, missing + absent);
            for (var at = start; absent > 0 && first is null; at++)
                first = keys[at + 1] - keys[at] > step ? keys[at] + step : null;
        }

        return first is { } key && 2 * numbered > keys.Length
            ? new(ScenarioIndex.NameOf(index.Series, key), missing, numbered + missing)
            : null;
    }

    /// <summary>
    /// Refuses names that a spreadsheet has rounded.
    /// It keeps 15 digits of a number, and shows 6 of a long one, so long names run together.
    /// </summary>
    public static void DemandUnrounded(Frame frame, int count)
    {
        if (frame.Names is not null && frame.Rows.All(row => Rounded().IsMatch(frame.NameOf(row))))
        {
            throw frame.Problem(
                frame[0],
                "the names are long numbers that a spreadsheet seems to have rounded, so several scenarios may share one. "
                + $"Save them again as text. If they are right, confirm it with --scenarios {count}.");
        }
    }

    /// <summary>
    /// Refuses an empty row among rows with no names, as it may be a scenario that failed. Evenly spaced lines, as in a
    /// double-spaced file, pass.
    /// </summary>
    public static void DemandNoEmptyRows(Frame frame)
    {
        int Distance(int at) => frame.Sheet[frame.Places[at]].Number - frame.Sheet[frame.Places[at] - 1].Number;
        var last = frame.Count - 1;
        for (var at = 1; at <= last && frame.Names is null; at++)
        {
            if (frame[at].Has(RowTraits.FollowsEmptyCells) || (frame.Header.Width == 1 && Distance(at) != Distance(last)))
            {
                throw frame.Problem(
                    frame[frame[at].Has(RowTraits.FollowsEmptyCells) || Distance(at) > Distance(last) ? at : last],
                    "the rows have no names, so the empty one above this may be a scenario that failed. "
                    + $"If it is, run it again. If it isn't, use --scenarios {frame.Count}.");
            }
        }
    }

    [GeneratedRegex(@"^([0-9]{15}0+|[0-9]([.,][0-9]{1,5})?E\+1[1-4]|[0-9]([.,][0-9]+)?E\+(1[5-9]|[2-9][0-9]))$")]
    private static partial Regex Rounded();
}
