using Mlmc.Results.Bytes;

namespace Mlmc.Results.Cells;

/// <summary>The rows of an array that numpy.save wrote. The fields of records come with a header.</summary>
internal sealed class NpyArray(Stream stream) : IRowSource
{
    /// <summary>An array in Fortran's order has no whole row until its last column, so it is held in memory.</summary>
    private const long MostBytesByColumn = 2_000_000_000;

    /// <summary>A multiple of every number's size.</summary>
    private const int ChunkBytes = 1 << 16;

    private readonly NpyHeader header = NpyHeader.Read(stream);

    public CellSeparation Separation => CellSeparation.Unmistakable;

    public string Description =>
        FormattableString.Invariant($"NumPy array of {header.Rows} x {header.Columns * header.Fields.Length}");

    public IEnumerable<Row> Rows()
    {
        if (header.HoldsRecords)
            yield return Row.Of(1, header.Fields.Select(field => field.Name));
        foreach (var row in header.IsByColumn ? Transposed() : InOrder())
            yield return row;
        if (stream.ReadByte() >= 0)
            throw new UnreadableException("more follows its array. Join the arrays with numpy.concatenate, and save that.");
    }

    public void Dispose() => stream.Dispose();

    private IEnumerable<Row> InOrder()
    {
        var (row, rowBytes) = (new Row(), header.Columns * header.Fields.Sum(field => field.Size));
        var rowsAtOnce = Math.Max(1, ChunkBytes / Math.Max(1, rowBytes));
        byte[] chunk = [];
        for (var done = 0L; done < header.Rows;)
        {
            var size = (int)Math.Min(rowsAtOnce, header.Rows - done) * rowBytes;
            chunk = Filled(chunk.Length == size ? chunk : new byte[size]);
            for (var at = 0; at < chunk.Length;)
            {
                row.Start(++done + (header.HoldsRecords ? 1 : 0));
                for (var column = 0; column < header.Columns; column++)
                {
                    foreach (var field in header.Fields)
                    {
                        row.Add(field.Read(chunk.AsSpan(at)));
                        at += field.Size;
                    }
                }

                yield return row;
            }
        }
    }

    private IEnumerable<Row> Transposed()
    {
        var (row, field) = (new Row(), header.Fields[0]);
        if ((double)header.Rows * header.Columns * field.Size > MostBytesByColumn)
        {
            throw new UnreadableException(
                "its array passes the limit of 2 GB for Fortran's order. Save numpy.ascontiguousarray(array).");
        }

        List<byte[]> chunks = [];
        for (var left = header.Rows * header.Columns * field.Size; left > 0; left -= ChunkBytes)
            chunks.Add(Filled(new byte[Math.Min(left, ChunkBytes)]));
        for (var number = 0L; number < header.Rows; number++)
        {
            row.Start(number + 1);
            for (var column = 0; column < header.Columns; column++)
            {
                var (chunk, at) = Math.DivRem(((column * header.Rows) + number) * field.Size, ChunkBytes);
                row.Add(field.Read(chunks[(int)chunk].AsSpan((int)at)));
            }

            yield return row;
        }
    }

    private byte[] Filled(byte[] bytes) => stream.ReadAtLeast(bytes, bytes.Length, false) == bytes.Length
        ? bytes
        : throw new UnreadableException("its array is cut short. Copy or save it again.");
}
