using Mlmc.Results.Bytes;
using Mlmc.Results.Cells;

namespace Mlmc.Results.Scenarios;

/// <summary>Refuses a total or a statistic that was read as a scenario, where it would be among the worst.</summary>
internal static class StraySummaries
{
    /// <summary>Summaries stand first or last, and there are at most this many.</summary>
    private const int MostSummaries = 16;

    /// <summary>A sum of fewer amounts may equal another by accident.</summary>
    private const int FewestTerms = 8;

    /// <summary>A spreadsheet adds its values before it rounds them for display.</summary>
    private const double SumTolerance = 1e-4;

    /// <summary>Judges by the names, where the scenarios are a numbered series.</summary>
    public static void DemandNoneNamed(ScenarioSums sums, bool hasOneRowEach)
    {
        if (((hasOneRowEach ? OddOneOut(sums.Names) : null) ?? Statistic(sums.Names)) is { } stray)
        {
            throw new UnreadableException(
                "the row isn't named like the others. Delete it if it is a summary, or else name it like them.",
                sums.LastRowOf(stray),
                sums.Names[stray]);
        }
    }

    /// <summary>Judges by the values, where rows have no names.</summary>
    /// <param name="losses">One for each row, in order.</param>
    /// <param name="lossOfZero">The loss that a value of 0 stands for.</param>
    /// <param name="lastRow">The last one's place in the file.</param>
    public static void DemandNoLastSum(double[] losses, double lossOfZero, long? lastRow)
    {
        var (last, sum, terms) = (losses[^1] - lossOfZero, 0.0, 0);
        foreach (var loss in losses.AsSpan()[..^1])
        {
            var term = loss - lossOfZero;
            if (Math.Abs(term) >= Math.Abs(last))
                return;
            (sum, terms) = (sum + term, terms + (term == 0 ? 0 : 1));
        }

        if (terms >= FewestTerms && Math.Abs(last - sum) <= SumTolerance * Math.Abs(last))
            throw new UnreadableException("the row is the sum of those above, so it is no scenario. Delete it.", lastRow);
    }

    /// <summary>A first row named like a total, or a last row of any other name, since totals come in every language.</summary>
    private static int? OddOneOut(ScenarioNames names)
    {
        var last = names.Count - 1;
        bool AreOneSeries(int first) => Enumerable.Range(first, last).All(at => Label.AreOneSeries(names[at], names[first]));
        return last >= 1 && Label.IsSummary(names[0]) && AreOneSeries(1) ? 0
            : last >= 2 && !Label.AreOneSeries(names[last], names[0]) && AreOneSeries(0) ? last
            : null;
    }

    /// <summary>A name such as Total, VaR or 99.5%, if at most a few others are outside the series too.</summary>
    private static int? Statistic(ScenarioNames names)
    {
        var (all, typical) = (Enumerable.Range(0, names.Count), names[names.Count / 2]);
        var allowed = Math.Min(MostSummaries, names.Count / 3);
        bool IsOutside(int index) => !Label.AreOneSeries(Whole(names[index]), Whole(typical));
        var suspects = all.Take(allowed).Concat(all.Skip(names.Count - allowed))
            .Where(index => IsOutside(index) && Label.IsFigure(names[index]));
        return suspects.ToList() is [var first, ..] && !all.Where(IsOutside).Skip(allowed).Any() ? first : null;
    }

    /// <summary>pandas writes the name 7 as 7.0 once a level such as 0.995 has joined the index.</summary>
    private static string Whole(string name) => name is [.. var whole, '.', '0'] ? whole : name;
}
