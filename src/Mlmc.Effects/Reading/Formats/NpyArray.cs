using Mlmc.Reading.Cells;

namespace Mlmc.Reading.Formats;

/// <summary>Reads an array that numpy.save wrote. The fields of records come with a header.</summary>
internal static class NpyArray
{
    private const int MostBytes = 2_000_000_000;

    private const string TooLarge = "its array passes the limit of 2 GB. Write means of blocks of paths instead.";

    public static Sheet Read(Stream stream, Sheet sheet)
    {
        var header = NpyHeader.Read(stream);
        var (rows, columns, itemBytes) = (header.Rows, header.Columns, header.Fields.Sum(field => (long)field.Size));
        string[] names = [.. header.Fields.Where(field => !field.IsPadding).Select(field => field.Name)];
        sheet.DemandRoom(rows, columns * names.Length);
        if ((double)rows * columns * itemBytes > MostBytes) throw new UnreadableException(TooLarge);

        const string Joined = "more follows its array. Join the arrays with numpy.concatenate, and save that.";
        var bytes = InputFile.Load(stream, (int)(rows * columns * itemBytes), Joined);
        if (bytes.Length < rows * columns * itemBytes)
            throw new UnreadableException("its array is cut short. Copy or save it again.");

        var firstRow = header.HoldsRecords ? 2 : 1;
        foreach (var name in header.HoldsRecords ? names : []) sheet.Add(name);
        sheet.EndRow(1);
        for (var row = 0L; row < rows; row++)
        {
            for (var column = 0; column < columns; column++)
            {
                var at = (int)((header.IsByColumn ? (column * rows) + row : (row * columns) + column) * itemBytes);
                foreach (var field in header.Fields)
                    field.AddTo(sheet, bytes.GetBuffer().AsSpan((at += field.Size) - field.Size));
            }

            sheet.EndRow(firstRow + row);
        }

        sheet.Description = FormattableString.Invariant($"NumPy array of {rows} x {columns * names.Length}");
        return sheet;
    }
}
