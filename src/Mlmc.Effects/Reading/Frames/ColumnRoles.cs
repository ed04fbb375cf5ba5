using Mlmc.Reading.Cells;

namespace Mlmc.Reading.Frames;

/// <summary>The role that each column of a file has been given so far.</summary>
internal sealed class ColumnRoles
{
    private readonly Header header;
    private readonly ColumnRole?[] roles;

    /// <summary>Marks the columns that the user said to ignore, and refuses an uncalculated formula in any other.</summary>
    public ColumnRoles(Frame frame)
    {
        (header, roles) = (frame.Header, new ColumnRole?[frame.Header.Width]);
        foreach (var name in frame.Format.IgnoreColumns) roles[header.Demand(name, "ignore-columns")] = ColumnRole.Ignored;
        foreach (var (row, column) in from row in frame.Sheet.HasUncalculated ? frame.Rows : []
                                      from column in Open
                                      where row.Text(column) == Words.Uncalculated
                                      select (row, column))
        {
            throw frame.Problem(
                row,
                $"the cell in {header.Quote(column)} is a formula that no spreadsheet has calculated. Open the workbook in one, "
                + "recalculate it and save it, with calculation set to automatic.");
        }
    }

    /// <summary>The columns that have no role yet.</summary>
    public int[] Open => [.. Enumerable.Range(0, roles.Length).Where(IsOpen)];

    public ImmutableArray<NamedRole> Listed =>
        [.. roles.Index().Select(column => new NamedRole(header.Name(column.Index), column.Item ?? ColumnRole.Ignored))];

    public bool IsOpen(int column) => roles[column] is null;

    public void Assign(int column, ColumnRole role) => roles[column] = role;

    /// <summary>Gives a role to those of some columns that have none.</summary>
    public void Offer(IEnumerable<int> columns, ColumnRole role)
    {
        foreach (var column in columns) roles[column] ??= role;
    }

    /// <summary>Gives a role to the column that a flag names, if the flag was given.</summary>
    public int? Claim(string? name, string flag, ColumnRole role) =>
        name is null ? null : ClaimAt(header.Demand(name, flag), flag, role);

    /// <summary>Gives a role to a column by its place. A name such as column1 won't do, as it may be another's header.</summary>
    public int ClaimAt(int column, string flag, ColumnRole role)
    {
        if (roles[column] is { } taken)
        {
            throw header.Problem(
                $"{header.Quote(column)} has the role {taken.Word()} already, so --{flag} must name another column.");
        }

        roles[column] = role;
        return column;
    }

    /// <summary>Gives a role to the flag's column, or else to the one of the usual name, if that has no role.</summary>
    public int? Claim(string? name, string flag, ColumnRole role, string usual) =>
        name is not null ? Claim(name, flag, role)
        : Header.Matches([.. header.Names.Select((one, column) => IsOpen(column) ? one : "")], usual) switch
        {
            [] => null,
            [var only] => ClaimAt(only, flag, role),
            _ => Claim(usual, flag, role),
        };

    /// <summary>Gives a role to each column that a flag lists.</summary>
    public int[] ClaimAll(IEnumerable<string> names, string flag, ColumnRole role) =>
        [.. names.Select(name => Claim(name, flag, role)!.Value)];

    /// <summary>Gives a role to each column that is constant or only counts the rows, as those can't change a result.</summary>
    /// <param name="all">The rows before --where chose among them.</param>
    /// <param name="chosen">The rows that count.</param>
    public void OfferHarmless(Frame all, Frame chosen)
    {
        // In "scenario, trial" the scenario may be a stress, and each trial one of our scenarios.
        var namesRepeat = chosen is { Count: > 1, Names: { } names } && chosen[0][names].Is(chosen[1][names]);
        foreach (var column in Open)
        {
            roles[column] = IsConstant(chosen, column) ? (chosen[0].IsFilled(column) ? ColumnRole.Constant : ColumnRole.Empty)
                : namesRepeat && Words.HeadsScenarios(header.Name(column)) ? null
                : CountsRows(chosen, column) || CountsRows(all, column)
                    || (header.HeadsIndex(column) && chosen.Rows.All(row => row.Width < 2 || row[column].Whole is not null))
                    ? ColumnRole.Index
                    : null;
        }
    }

    /// <summary>
    /// Whether a column is the same in every row. A row of one cell is skipped, as it is later refused for its missing value.
    /// </summary>
    public static bool IsConstant(Frame frame, int column)
    {
        var first = frame[0];
        return frame.Rows.All(row => row[column].Is(first[column]) || row.Width < 2);
    }

    public static bool CountsRows(Frame frame, int column) => frame.Count > 1 && frame[0][column].Whole is { } start
        && frame.Rows.Index().All(row => row.Item[column].Whole == start + row.Index);
}
