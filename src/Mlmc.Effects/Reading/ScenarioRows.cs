using System.Globalization;
using System.Text.RegularExpressions;
using Mlmc.Reading.Cells;
using Mlmc.Reading.Frames;

namespace Mlmc.Reading;

/// <summary>Finds the rows of a scenario table that are scenarios, and the column that names them.</summary>
internal static partial class ScenarioRows
{
    /// <summary>The trial and the time step are looked for among this many leading columns.</summary>
    private const int LeadingColumns = 4;

    /// <summary>Returns the rows that are scenarios, with the column of their names.</summary>
    /// <param name="frame">The rows under the header, with their names if the user or the header gave them.</param>
    /// <param name="roles">Receives the roles of the names, the index and the empty columns.</param>
    /// <param name="claimed">The columns of numbers that have their roles already.</param>
    public static Frame Of(Frame frame, ColumnRoles roles, int[] claimed)
    {
        var header = frame.Header;
        roles.Offer(Array.FindAll(roles.Open, column => !frame.Rows.Any(row => row.IsFilled(column))), ColumnRole.Empty);
        var mayGuess = frame.Names is null && !frame.Format.HasNoNames;

        // Totals and notes are told by their names, and the names are only sure once those rows are gone.
        var top = frame with { Places = frame.Places[..Math.Min(frame.Count, 50)] };
        var all = frame with { Names = mayGuess ? IdsIn(top, roles) : frame.Names };
        bool IsNumeric(int column) => column != all.Names && !header.HeadsIndex(column) && HoldsNumbers(frame, column);
        int[] numeric = [.. roles.Open.Where(IsNumeric).Union(claimed).Order()];
        if (numeric is []) throw header.Problem("there is no column of factors.");
        all = new OtherRows(all with { Mark = Amounts.MarkOf(all, numeric) }, numeric).Removed().DemandShape();
        var chosen = RowFilter.Apply(all).DroppedFrom(all);
        chosen = chosen with { Names = mayGuess ? IdsIn(chosen, roles) : frame.Names };
        if (mayGuess || (chosen.Names is { } given && !AreDistinct(chosen, given))) DemandOneStep(chosen, roles);
        roles.Offer(chosen.Names is { } names ? [names] : [], ColumnRole.Scenario);
        bool IsIndex(int column) =>
            header.HeadsIndex(column) && (header.Names[column] == "" || ColumnRoles.CountsRows(all, column));
        roles.Offer(Array.FindAll(roles.Open, IsIndex), ColumnRole.Index);
        if (!Numbering.DemandCount(chosen, chosen.Count) && chosen.Names is not null) DemandComplete(chosen);
        return chosen;
    }

    /// <summary>Whether a column has more numbers than words. Its words are then missing values, and not labels.</summary>
    public static bool HoldsNumbers(Frame frame, int column)
    {
        bool IsNumeric(Row row) => row.HoldsNumber(column) || Amounts.Flag(row[column]) is not null;
        bool IsWord(Row row) => row.IsFilled(column) && !IsNumeric(row) && !Words.MarksFailure(row.Text(column));

        // A table may be sorted by the column, so the sample is spread over all its rows.
        var stride = 1 + (frame.Count / 100);
        var sample = Enumerable.Range(0, frame.Count / stride).Select(at => frame[(at * stride) + (at % stride)]).ToList();
        return sample.Count(IsNumeric) >= sample.Count(IsWord)
            && (frame.Rows.Any(IsNumeric) || ColumnRoles.IsConstant(frame, column));
    }

    /// <summary>The names as they are written, except that R writes 100000 as 1e+05, and NumPy every number so.</summary>
    public static string[]? NamesOf(Frame frame) => frame.Names is not { } column ? null : [.. frame.Rows.Select(row =>
        Words.DemandLegible(row.Text(column), row.Number) switch
        {
            "" => throw new UnreadableException($"{frame.Header.Quote(column)} has no scenario's name.", row.Number),
            [.., 'e' or 'E', '+', _, _] when row[column].Whole is { } number => number.ToString(CultureInfo.InvariantCulture),
            var name => name,
        })];

    /// <summary>
    /// Guesses the column of names: one of distinct ids that is headed like Trial, or else is the first to vary. If that first
    /// column is a row index, the column after it is preferred.
    /// </summary>
    private static int? IdsIn(Frame frame, ColumnRoles roles)
    {
        var leading = roles.Open.Where(column => !ColumnRoles.IsConstant(frame, column)).Take(2).ToArray();
        static bool MayBeId(Row row, int column) => !row.HoldsNumber(column)
            || (row[column].RoughNumber is >= 0 and var number && double.IsInteger(number)) || row[column].Whole > 0;
        bool HoldsIds(int column) =>
            roles.Open.Length > 1 && AreDistinct(frame, column) && frame.Rows.All(row => MayBeId(row, column));
        return leading switch
        {
            _ when Array.FindAll(TrialColumns(frame, roles), HoldsIds) is [var trials, ..] => trials,
            [var index, var next] when frame.Header.HeadsIndex(index) && roles.Open.Length > 2 && HoldsIds(next) => next,
            [var first, ..] when HoldsIds(first) => first,
            _ => null,
        };
    }

    private static int[] TrialColumns(Frame frame, ColumnRoles roles) => Array.FindAll(
        roles.Open,
        column => Words.HeadsScenarios(frame.Header.Name(column)) && Serial.Of(frame[0].Text(column)).IsNumbered
            && !ColumnRoles.IsConstant(frame, column));

    private static bool AreDistinct(Frame frame, int column)
    {
        HashSet<string> seen = [];
        return frame.Rows.All(row => seen.Add(row.Text(column)));
    }

    /// <summary>
    /// Refuses a table with several rows for a scenario, such as one for each time step. The signs are that a column headed like
    /// Trial repeats, or that two leading columns form a grid in which no pair repeats.
    /// </summary>
    private static void DemandOneStep(Frame frame, ColumnRoles roles)
    {
        var header = frame.Header;
        List<string> LabelsOf(int column) =>
            [.. frame.Rows.Select(row => row.Text(column)).Distinct().Take((frame.Count / 2) + 1)];
        int[] varying = [.. roles.Open.Concat(frame.Names is { } names ? [names] : []).Distinct().Order()
            .Where(column => !ColumnRoles.IsConstant(frame, column))];
        var trials = Array.FindAll(TrialColumns(frame, roles), column => !AreDistinct(frame, column));
        var repeating = varying.Where((column, at) => at < LeadingColumns || StepWord().IsMatch(header.Name(column)))
            .Union(trials).Select(column => (Column: column, Labels: LabelsOf(column)))
            .Where(one => one.Labels.Count <= frame.Count / 2).ToList();
        bool FillGrid(int one, int other, long size)
        {
            HashSet<(string, string)> seen = [];
            return size <= 2L * frame.Count && frame.Rows.All(row => seen.Add((row.Text(one), row.Text(other))));
        }

        const string Otherwise = "If every row is a scenario, use --scenario-column none.";
        var grids = from at in Enumerable.Range(0, repeating.Count)
                    from other in repeating.Skip(at + 1)
                    where FillGrid(repeating[at].Column, other.Column, (long)repeating[at].Labels.Count * other.Labels.Count)
                    select StepWord().IsMatch(header.Name(repeating[at].Column))
                        ? (Trial: other, Step: repeating[at])
                        : (Trial: repeating[at], Step: other);
        foreach (var (trial, step) in grids)
        {
            throw header.Problem(
                $"each {header.Quote(trial.Column)} has a row for each {header.Quote(step.Column)}, "
                + $"which is {Excerpt.List(step.Labels)}. "
                + $"Pick the step at your horizon, as with {RowFilter.Flag(header, step.Column, step.Labels[1])}. {Otherwise}");
        }

        if (trials is [var repeated, ..])
        {
            throw header.Problem(
                $"{header.Quote(repeated)} repeats, so a scenario may have several rows, such as one for each time step. "
                + $"Pick one row of each with --where COLUMN=VALUE. {Otherwise}");
        }
    }

    /// <summary>
    /// Refuses gaps in numbers that fill most of their range, as rows were then lost. Sparser numbers are only ids.
    /// </summary>
    private static void DemandComplete(Frame frame)
    {
        Numbering.DemandUnrounded(frame, frame.Count);
        if (Numbering.GapsIn(frame, new(frame)) is { } gaps && 2 * gaps.Count < gaps.Span && frame.Count < gaps.Span)
            throw new UnreadableException($"{gaps} If the gaps are meant, use --scenarios {frame.Count}.");
    }

    [GeneratedRegex("^t$|time|step|date|year|month|period", RegexOptions.IgnoreCase)]
    private static partial Regex StepWord();
}
