using Mlmc.Reading.Cells;

namespace Mlmc.Reading.Frames;

/// <summary>Joins a header of several rows into one, as pandas writes it for columns with several levels.</summary>
internal static class StackedHeader
{
    /// <returns>The columns' names, and the places of the header's first and last rows.</returns>
    public static (string[] Names, int First, int Last) Around(TopRow header, List<TopRow> top)
    {
        TopRow? At(int offset) => top.ElementAtOrDefault(header.At + offset) is { IsComment: false } row ? row : null;
        var at = header.At;

        // The name of the index stands under the paths' numbers, or the numbers stand under the name of the values.
        if (At(-1) is { IsCounting: true } above && header.Width <= Array.FindIndex(above.Cells, cell => cell is "0" or "1"))
            return (Overlaid(header.Cells, Qualified(above, At(-2))), at - 1, at);
        if (At(1) is { IsCounting: true } below && header is { Numbers: 0, Cells: [.., var one, var other] } && one == other)
            return (Overlaid(Qualified(below, header), header.Cells), at, at + 1);
        if (header.IsCounting)
        {
            return At(1) is { Width: 1, Name.IsNumbered: false } index && At(2)?.Name.IsNumbered == true
                && !Words.MarksFailure(index.Cells[0]) && Header.Matches(header.Cells, "scenario") is []
                ? (Overlaid(index.Cells, Qualified(header, At(-1))), at, at + 1)
                : (Qualified(header, At(-1)), at, at);
        }

        // The names of the index stand under those of the values, which start further right.
        TopRow[] levels = [.. new[] { At(-2), At(-1) }.OfType<TopRow>().Where(row => row.Numbers == 0
            && row.Width > header.Width && row.Cells.Take(header.Width).All(cell => cell == ""))];
        if (levels is [var upper, ..]) return (Overlaid(header.Cells, upper.Cells), upper.At, at);
        var names = new[] { At(1), At(2) }.OfType<TopRow>().FirstOrDefault(row => row.Numbers == 0
            && row.Width < header.Width && header.Cells.Take(row.Width).All(cell => cell == "") && row.Cells[0] != "");
        return names is null ? (header.Cells, at, at) : (Overlaid(names.Cells, header.Cells), at, names.At);
    }

    private static string[] Overlaid(string[] front, string[] back)
    {
        string NameOf(int column) =>
            front.ElementAtOrDefault(column) is [_, ..] name ? name : back.ElementAtOrDefault(column) ?? "";
        return [.. Enumerable.Range(0, Math.Max(front.Length, back.Length)).Select(NameOf)];
    }

    /// <summary>
    /// The names from a row of numbers. If they start again, as under value and stderr, each gets the label above it.
    /// </summary>
    private static string[] Qualified(TopRow numbers, TopRow? upper)
    {
        if (upper is null || numbers.Cells.Where((_, at) => numbers.HoldsNumber(at)).Distinct().Count() == numbers.Numbers)
            return numbers.Cells;
        var label = "";
        return [.. numbers.Cells.Select((cell, at) =>
            (label = upper.Cells.ElementAtOrDefault(at) is [_, ..] own ? own : label) != "" && numbers.HoldsNumber(at)
                ? $"{label} {cell}"
                : cell)];
    }
}
