using Mlmc.Reading.Cells;

namespace Mlmc.Reading.Frames;

/// <summary>
/// Deals with the rows that aren't named like scenarios. Rows of units, and totals that add up, are left out.
/// Any other such row is refused.
/// </summary>
/// <param name="frame">The rows, with their names and decimal mark.</param>
/// <param name="values">The columns of amounts.</param>
/// <param name="path">The column of the paths' numbers, if there is one.</param>
/// <param name="isKnown">Whether a name is known to be a scenario's, as an order's are.</param>
internal sealed class OtherRows(Frame frame, int[] values, int? path = null, Func<string, bool>? isKnown = null)
{
    /// <summary>A footer is looked for in this many rows.</summary>
    private const int BottomRows = 100;

    /// <summary>A sum of fewer amounts may equal another by accident.</summary>
    private const int FewestTerms = 8;

    /// <summary>A file has at most this many rows of grand totals and statistics, at its top or its bottom.</summary>
    private const int MostStatistics = 16;

    /// <summary>A row from the middle that is no statistic.</summary>
    private readonly Row usualRow = frame.Rows.Skip(frame.Count / 2).Take(MostStatistics)
        .FirstOrDefault(row => !row.Texts().Take(values.Min()).Any(Words.MentionsStatistic), frame[frame.Count / 2]);

    /// <summary>The user's count of the scenarios settles whether a row with all its values is one.</summary>
    private bool IsCounted => frame.Format.CountsScenarios;

    private Serial UsualName => Serial.Of(frame.NameOf(usualRow));

    public Frame Removed()
    {
        var first = 0;
        while (first < frame.Count - 1 && HoldsUnits(frame[first])) first++;
        var footer = FooterStart(first);
        HashSet<int> others = [.. Enumerable.Range(0, first).Select(at => frame[at].Number)];
        var labels = LabelColumns();
        List<int> suspects =
            [.. Enumerable.Range(first, frame.Count - first).Where(at => at >= footer || IsLabelled(at, labels))];
        foreach (var (place, at) in suspects.Index())
        {
            var row = frame[at];
            IEnumerable<int> Between(int from, int to) =>
                Enumerable.Range(from, to - from).Where(one => suspects.BinarySearch(one) < 0);
            var mayBeGrand = Math.Min(place, suspects.Count - 1 - place) < MostStatistics;
            if (AddsUp(row, Between(place == 0 ? first : suspects[place - 1], at))
                || (mayBeGrand && AddsUp(row, Between(first, frame.Count))))
                others.Add(row.Number);
            else if (!IsCounted || !values.All(row.HoldsNumber))
                throw Stray(at, isBelow: suspects.Count - place == frame.Count - at);
        }

        if (frame.Names is null && !IsCounted && others.Count == first) DemandNoLastSum(first);
        return others.Count == 0 ? frame : frame.Without(row => others.Contains(row.Number), "units and totals").DemandRows();
    }

    /// <summary>
    /// Whether a row under the header holds only words, such as units. Its name tells it from a failed scenario.
    /// </summary>
    private bool HoldsUnits(Row row) => frame.Header.Written is not null && isKnown?.Invoke(frame.NameOf(row)) != true
        && !row.FilledColumns.Any(column => row.HoldsNumber(column) || Words.MarksFailure(row.Text(column)))
        && (frame.Names is not null || values.Any(column => Words.NamesUnit(row.Text(column)))
            || values.Where(row.IsFilled).DistinctBy(row.Text).Count() > 1)
        && (frame.NameOf(row) is "" or "-" or ['[' or '(', ..] || frame.NameOf(row) == frame.Header.Name(frame.Names ?? 0)
            || (values.All(row.IsFilled) && !Serial.Of(frame.NameOf(row)).IsNumbered
                && UsualName.IsNumbered))
        && !values.Any(column => row.Text(column).Split(' ').Any(word => Cell.Of(word).HoldsFraction));

    /// <summary>Where the rows start that have no value, or whose names leave the series of the rows above.</summary>
    private int FooterStart(int first)
    {
        var from = Math.Max(first, frame.Count - BottomRows);
        Serial[] names = [.. Enumerable.Range(from, frame.Count - from).Select(at => Serial.Of(frame.NameOf(frame[at])))];

        // The values of a series such as P5, P10 and P15 are in order.
        bool IsRanking(Serial name) => !name.SharesSeries(UsualName) && Enumerable.Range(0, names.Length)
            .Where(at => name.SharesSeries(names[at])).Select(at => frame[from + at][values[0]].RoughNumber).ToList() is var found
            && (found.SequenceEqual(found.Order()) || found.SequenceEqual(found.OrderDescending()));
        var usual = Array.Find(names, name => 2 * names.Count(name.SharesSeries) > names.Length);
        if (usual.IsNumbered && UsualName.IsNumbered && IsRanking(usual)) usual = UsualName;
        var body = 1 + Enumerable.Range(0, names.Length).LastOrDefault(at => usual.IsNumbered
            ? usual.SharesSeries(names[at])
            : values.Any(column => frame[from + at].HoldsNumber(column) || Words.MarksFailure(frame[from + at].Text(column))));
        bool IsFamiliar(int at) => isKnown?.Invoke(frame.NameOf(frame[from + at])) == true
            || (names.Where(names[at].SharesSeries).Distinct().Count() > MostStatistics && !IsRanking(names[at]))
            || (frame.Names is not null && names.Take(body).Any(name => name.Series == names[at].Series));
        return from + 1 + Enumerable.Range(0, names.Length).Last(at => at < body || IsFamiliar(at));
    }

    /// <summary>The columns where a word such as Total may stand in for the name, the path or another leading number.</summary>
    private int[] LabelColumns() =>
    [
        .. Enumerable.Range(0, values.Min()).Where(column => usualRow[column].Whole is not null)
            .Except(RowFilter.Columns(frame.Header, frame.Format))
            .Union(new[] { frame.Names ?? values[0], path }.OfType<int>()),
    ];

    /// <summary>Whether a row has the name of a statistic in one of those columns.</summary>
    private bool IsLabelled(int at, int[] columns)
    {
        var row = frame[at];
        foreach (var column in columns)
        {
            // Most cells end in a digit, and are spared the search.
            if (row[column].Bytes is not [not Cell.NumberTag, .., not (>= (byte)'0' and <= (byte)'9')]) continue;
            var text = row.Text(column);
            var isLabel = Words.NamesStatistic(text)
                || (column != values[0] && Words.MentionsStatistic(text) && !Serial.Of(text).IsNumbered && StandsOut(at, column));
            if (isLabel && (column != frame.Names || isKnown?.Invoke(text) != true)) return true;
        }

        return false;
    }

    /// <summary>A name such as "Total loss" stands out in a numbered series, and at either end of dates or codes.</summary>
    private bool StandsOut(int at, int column)
    {
        var usual = usualRow.Text(column);
        bool IsInSeries(int quarter) => Serial.Of(frame[frame.Count * quarter / 4].Text(column)).SharesSeries(Serial.Of(usual));
        return usual.Any(char.IsAsciiDigit) && !Words.MentionsStatistic(usual)
            && (Math.Min(at, frame.Count - 1 - at) < MostStatistics || IsInSeries(1) || IsInSeries(3));
    }

    /// <summary>Whether the row's amounts are all the sums, or all the means, of some rows.</summary>
    private bool AddsUp(Row total, IEnumerable<int> rows)
    {
        var columns = Array.FindAll(values, column => total.IsFilled(column) && !Words.NamesStatistic(total.Text(column)));
        bool Agree(bool asMean) => columns.All(column => Totals.Agrees(
            AmountIn(total, column), [.. rows.Select(at => AmountIn(frame[at], column)).Where(double.IsFinite)], asMean));
        return columns.Length > 0 && (Agree(asMean: false) || Agree(asMean: true));
    }

    private double AmountIn(Row row, int column) => Numeral.Of(row[column], frame.Mark ?? DecimalMark.Point).Value;

    private UnreadableException Stray(int at, bool isBelow)
    {
        var row = frame[at];
        var text = string.Join(' ', row.FilledColumns.Take(8).Select(row.Text));
        return new(
            $"{Excerpt.Quote(text)} is neither a result like the others, nor a total that adds up. "
            + "If a run failed, run it again. If it is a note or a statistic, "
            + (isBelow ? $"use --skip-footer {frame.RowsFromEnd(at)}." : "delete it.")
            + (values.All(row.HoldsNumber) && isKnown is null && frame.Format.Scenarios is null
                ? " If it is a scenario, give their number with --scenarios."
                : ""),
            row.Number);
    }

    /// <summary>
    /// Refuses a last row that is the sum of those above. Where rows have no names, only its value can show that.
    /// </summary>
    private void DemandNoLastSum(int first)
    {
        double Amount(int at) => AmountIn(frame[at], values[0]);
        var (above, last) = (Enumerable.Range(first, frame.Count - first - 1), Math.Abs(Amount(frame.Count - 1)));
        if (above.All(at => Math.Abs(Amount(at)) < last) && above.Count(at => Amount(at) != 0) >= FewestTerms
            && AddsUp(frame[frame.Count - 1], above))
        {
            throw frame.Problem(
                frame[frame.Count - 1],
                $"the row is the sum of those above. If it is a total, use --skip-footer {frame.RowsFromEnd(frame.Count - 1)}. "
                + $"If it is a scenario, use --scenarios {frame.Count - first}.");
        }
    }
}
