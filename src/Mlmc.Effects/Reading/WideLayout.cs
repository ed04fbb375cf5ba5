using System.Text.RegularExpressions;
using Mlmc.Reading.Cells;
using Mlmc.Reading.Frames;

namespace Mlmc.Reading;

/// <summary>Finds the names and the paths of a file with one row a scenario.</summary>
internal static partial class WideLayout
{
    /// <summary>The scenarios' names are looked for among this many leading columns.</summary>
    private const int LeadingColumns = 8;

    public static ResultRows Of(Frame frame, ColumnRoles roles, OrderContext? order)
    {
        var (header, format) = (frame.Header, (ResultsFormat)frame.Format);
        frame = ResultRows.WithNames(frame, roles);
        if (order is not null && frame.Names is null)
            frame = frame with { Names = roles.ClaimAt(0, "scenario-column", ColumnRole.Scenario) };
        roles.Offer(RowFilter.Columns(header, format), ColumnRole.Filter);
        roles.Offer(Array.FindAll(roles.Open, column => order?.IsEcho(frame, column) == true), ColumnRole.Echo);

        var series = header.Written is null || format.RanksByPosition ? null : SeriesIn(frame, roles.Open);
        if (frame.Names is null && !format.HasNoNames && NamesIn(frame, roles.Open, series) is { } names)
            frame = frame with { Names = roles.ClaimAt(names, "scenario-column", ColumnRole.Scenario) };
        var paths = series is null ? Candidates(frame, roles.Open) : Array.FindAll(series, roles.IsOpen);
        if (paths is []) throw header.Problem("no column holds a scenario's paths.");
        var isUnlabelled = series is null || DefaultWord().IsMatch(header.Name(paths[0]));
        if (isUnlabelled) paths = PathEdges.Trimmed(frame, paths, mayBeTotals: series is null);

        if (!format.RanksByPosition)
        {
            if (series is null && header.Written is not null && paths.Length > 1) throw Doubt(header, paths);
            if (order is null && !header.Name(paths[0]).Contains("path", StringComparison.OrdinalIgnoreCase))
                Transposition.DemandNone(frame, paths);
            if (isUnlabelled) PathEdges.DemandAlike(frame, paths);
        }

        roles.Offer(paths, ColumnRole.Path);
        return new(frame, roles, paths);
    }

    /// <summary>The longest series of headers that differ only in a number, in its order, or null if there is none.</summary>
    public static int[]? SeriesIn(Frame frame, int[] columns)
    {
        // A spreadsheet may write path 1000 as 1.000 or 1,000.
        static Serial Parse(string name) => Serial.Of(name, name.Contains('.') ? DecimalMark.Comma : DecimalMark.Point);
        var header = frame.Header;
        var members = columns.Select(column => (Column: column, Name: Parse(header.Names[column])))
            .Where(one => one.Name.IsNumbered).GroupBy(one => one.Name.Series).Where(one => one.Count() > 1)
            .MaxBy(one => (PathWord().IsMatch(one.Key.Prefix), one.Count()))?.OrderBy(one => one.Name.Number).ToArray();
        if (members is null) return LettersIn(header, columns);

        int[] paths = [.. members.Select(one => one.Column)];
        var first = members[0].Name;
        var steps = members.Zip(members.Skip(1), (one, next) => next.Name.Number - one.Name.Number).ToList();
        if (ScenarioWord().IsMatch(first.Prefix) && Header.Matches(header.Names, "scenario") is [])
            throw Transposition.Refusal(header, $"one is {header.Quote(paths[0])}");
        if (TimeWord().IsMatch(first.Prefix) || (first.Prefix == "" && first.Number > 2)) throw Doubt(header, paths);
        if (steps.IndexOf(0) is >= 0 and var twice) throw header.Problem($"the path {header.Quote(paths[twice])} is repeated.");
        var least = steps.Min();
        return steps.FindIndex(step => step > least) is >= 0 and var gap
            ? throw header.Problem(
                $"a path is missing between {header.Quote(paths[gap])} and {header.Quote(paths[gap + 1])}. "
                + "If the gap is meant, use --path-column none.")
            : paths;
    }

    /// <summary>Whether a header starts a path's header. pandas reads a repeated one as loss, loss.1, loss.2.</summary>
    public static bool IsStem(Header header, int column, int path) =>
        header.Name(path).StartsWith(header.Name(column), StringComparison.Ordinal);

    /// <summary>The columns of values. Where most of their headers have a number, one such as Weight heads no path.</summary>
    private static int[] Candidates(Frame frame, int[] open)
    {
        var (header, top) = (frame.Header, frame.Top);
        bool HoldsValues(int column) => top.Exists(row => row.HoldsNumber(column) || Words.MarksFailure(row.Text(column)));
        bool IsEmpty(int column) => !top.Exists(row => row.IsFilled(column));
        if (header.Written is null)
            return [.. open.SkipWhile(column => !HoldsValues(column)).Where(column => HoldsValues(column) || IsEmpty(column))];
        var filled = Array.FindAll(open, HoldsValues);
        var numbered = Array.FindAll(filled, column => header.Name(column).Any(char.IsAsciiDigit));
        return 2 * numbered.Length > filled.Length
            ? Array.FindAll(filled, column => numbered.AsSpan().BinarySearch(column) >= 0 || IsStem(header, column, numbered[^1]))
            : filled;
    }

    /// <summary>Headers such as a, b, c are a series too.</summary>
    private static int[]? LettersIn(Header header, int[] columns)
    {
        var lettered = Array.FindAll(columns, column => header.Names[column] is [var letter] && char.IsAsciiLetter(letter));
        bool IsInTurn(int column, int at) => header.Names[column][0] == header.Names[lettered[0]][0] + at;
        return lettered.TakeWhile(IsInTurn).ToArray() is [_, _, ..] run ? run : null;
    }

    private static UnreadableException Doubt(Header header, int[] columns) => header.Problem(
        Header.Matches(header.Names, "path") is [_] && Header.Matches(header.Names, "value") is [_]
            ? "it has the columns path and value. If a row is one path, leave out --wide."
            : $"the columns {Excerpt.List([.. columns.Select(header.Name)])} may be different quantities, and not paths. If they "
                + "are all paths, use --path-column none. If one of them holds the values, leave out --wide and use "
                + $"--value-column {header.Argument(columns[^1])}, or another.");

    /// <summary>Where no header says, the names are a column of words or whole numbers to the left of the paths.</summary>
    private static int? NamesIn(Frame frame, int[] open, int[]? series)
    {
        var top = frame.Top;
        int[] filled = [.. open.Where(column => top.Exists(row => row.IsFilled(column))).Take(LeadingColumns)];
        int Labels(int column) => top.DistinctBy(row => row.Text(column)).Count();
        bool MayName(int column) => !top.Exists(row => row.HoldsFraction(column)) && (Labels(column) > 1 || top.Count == 1);
        if (series is not null
            && Array.FindAll(filled, column => column < series.Min() && MayName(column)) is [var leftmost, ..] left)
        {
            return left.FirstOrDefault(column => !frame.Header.HeadsIndex(column) && Labels(column) == top.Count, leftmost);
        }

        if (filled is not [var lead, _, ..] || lead < series?.Min()) return null;
        var numbers = top.ConvertAll(row => row[lead].RoughNumber).FindAll(double.IsFinite);
        if (frame.Header.HeadsIndex(lead) || 2 * numbers.Count <= top.Count(row => !Words.MarksFailure(row.Text(lead))))
            return lead;
        if (top.Exists(row => row.HoldsNumber(lead) && row[lead].Whole is null) || numbers.Distinct().Count() < numbers.Count)
            return null;
        if (numbers.SequenceEqual(numbers.Order()) || top.Exists(row => row.FilledColumns.Any(row.HoldsFraction)))
            return series is null || numbers.Count >= PathEdges.FewestRows ? lead : null;
        return series is not null || numbers.Min() < 0 ? null : throw frame.Header.Problem(
            $"the whole numbers in {frame.Header.Quote(lead)} may be the scenarios' names or their first paths. Say which with "
            + $"--scenario-column {frame.Header.Argument(lead)} or --scenario-column none.");
    }

    /// <summary>What R, pandas and spreadsheets call a column that nobody has named.</summary>
    [GeneratedRegex("^(v|x|column)?[0-9]+$", RegexOptions.IgnoreCase)]
    private static partial Regex DefaultWord();

    [GeneratedRegex("path|value", RegexOptions.IgnoreCase)]
    private static partial Regex PathWord();

    [GeneratedRegex(@"^(scen|szen|outer)[a-z]*[\W_]*$", RegexOptions.IgnoreCase)]
    private static partial Regex ScenarioWord();

    [GeneratedRegex(@"^(t|time|step|day|month|quarter|year|period)[\W_]*$", RegexOptions.IgnoreCase)]
    private static partial Regex TimeWord();
}
