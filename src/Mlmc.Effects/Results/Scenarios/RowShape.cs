using Mlmc.Results.Cells;
using Mlmc.Results.Columns;

namespace Mlmc.Results.Scenarios;

/// <summary>Checks that a result's cells stand in their columns, and that no result without a name has gone missing.</summary>
internal sealed class RowShape(ColumnMap layout, CellSeparation separation)
{
    private readonly Row template = layout.Header.Row;
    private readonly int lastValue = layout.Values.Max();
    private readonly bool isSpaced = separation == CellSeparation.Spaces;
    private long previousRow;
    private long? usualDistance;

    /// <summary>Takes note of a row that is no result.</summary>
    public void Skip() => previousRow = 0;

    /// <summary>What is wrong with the next result, if anything.</summary>
    public string? Problem(Row row) =>
        (row.Width == template.Width ? null : WrongWidth(row)) ?? (layout.Scenario is null ? EmptyRowAbove(row) : null);

    private string? WrongWidth(Row row)
    {
        if (row.Width > template.Width)
        {
            return layout.Wide || row.PaddedWidth > template.PaddedWidth
                ? $"the row has {row.Width} cells, but row {template.Number} has {template.Width}. "
                    + "Give each column a header, and quote cells that hold the separator."
                : null;
        }

        return isSpaced || (layout.Wide && row.PaddedWidth < template.Width && row.Width <= lastValue)
            ? $"the row has only {row.Width} of the {template.Width} cells of row {template.Number}, so it is cut short"
                + (isSpaced ? ", or a cell is empty, or two cells touch." : ".")
            : null;
    }

    /// <summary>In a single column an empty line is an empty cell, unless all lines are spaced alike.</summary>
    private string? EmptyRowAbove(Row row)
    {
        var (isFirst, distance) = (previousRow == 0, row.Number - previousRow);
        previousRow = row.Number;
        var isUneven = !isFirst && template.Width == 1 && distance != (usualDistance ??= distance);
        return isUneven || (row.FollowsEmptyCells && row.Number != template.Number)
            ? "an empty row above it may be a scenario that failed. Supply its values, or delete the row."
            : null;
    }
}
