using System.Globalization;
using ExcelDataReader;

namespace Mlmc.Results.Cells;

/// <summary>Reads the rows of a workbook's current sheet. A merged cell is repeated down its rows.</summary>
internal sealed class SheetRows(IExcelDataReader reader, UncalculatedCells uncalculated)
{
    private readonly Dictionary<(long Row, int Column), long> lastRowOfMerge = (reader.MergeCells ?? [])
        .Where(range => range.ToRow > range.FromRow)
        .DistinctBy(range => (range.FromRow, range.FromColumn))
        .ToDictionary(range => (range.FromRow + 1L, range.FromColumn), range => range.ToRow + 1L);

    private readonly (string? Text, long LastRow)[] merged = new (string?, long)[reader.FieldCount];

    public Row Current { get; } = new();

    public bool MoveNext()
    {
        if (!reader.Read())
            return false;

        var (row, followsEmptyCells) = (Current, Current.Width == 0);
        row.Start(row.Number + 1);
        (row.IsHidden, row.FollowsEmptyCells) = (reader.RowHeight == 0, followsEmptyCells);
        for (var column = 0; column < reader.FieldCount; column++)
        {
            var value = reader.GetValue(column);
            if (uncalculated.Contains(row.Number, column))
                row.Add(Label.Uncalculated);
            else if (value is double number)
                row.Add(number);
            else if (value is null or "" && row.Number <= merged[column].LastRow)
                row.Add(merged[column].Text, isMergedCopy: true);
            else
                row.Add(Text(column));

            if (lastRowOfMerge.TryGetValue((row.Number, column), out var lastRow))
                merged[column] = (row.Text(column), lastRow);
        }

        return true;
    }

    private string? Text(int column) => (reader.GetCellError(column), reader.GetValue(column)) switch
    {
        (CellError.NA, _) => "#N/A",
        (CellError.DIV0, _) => "#DIV/0!",
        ({ } error, _) => $"#{error}!",
        (_, DateTime date) => date.ToString("s", CultureInfo.InvariantCulture),
        (_, var value) => Convert.ToString(value, CultureInfo.InvariantCulture),
    };
}
