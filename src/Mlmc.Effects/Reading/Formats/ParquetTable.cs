using System.Text.Json.Nodes;
using Mlmc.Reading.Cells;
using Parquet;
using Parquet.Data;
using Parquet.Schema;

namespace Mlmc.Reading.Formats;

/// <summary>Reads a Parquet file. An index that pandas wrote comes first, as it does in a CSV file.</summary>
internal static class ParquetTable
{
    /// <summary>A small file can declare any number of rows. This many cells stay within a sheet's limit.</summary>
    private const long MostCells = 200_000_000;

    private const int MostPipedBytes = 2_000_000_000;

    public static Sheet Read(Stream stream, Sheet sheet)
    {
        var file = stream is { CanSeek: true, Position: 0 }
            ? stream
            : InputFile.Load(stream, MostPipedBytes, "it passes the limit of 2 GB for Parquet in a pipe. Give it as a file.");
        return InputFile.Parse(
            () => Task.Run(() => ReadAsync(file, sheet)).GetAwaiter().GetResult(),
            failure => failure is NotSupportedException or NotImplementedException or OverflowException
                ? $"its Parquet columns can't be read ({Excerpt.Shorten(failure.Message)}). Save the numbers as float64."
                : "its Parquet data are cut short or damaged. Copy or save it again.");
    }

    private static async Task<Sheet> ReadAsync(Stream file, Sheet sheet)
    {
        await using var reader = await ParquetReader.CreateAsync(file);
        var index = JsonNode.Parse(reader.CustomMetadata.GetValueOrDefault("pandas") ?? "{}")?["index_columns"]?.AsArray() ?? [];
        var indexNames = index.OfType<JsonValue>().Select(name => name.ToString()).ToList();
        DataField[] fields = [.. reader.Schema.DataFields.OrderBy(field => !indexNames.Contains(field.Name))];
        if (Array.Find(fields, field => field.MaxRepetitionLevel > 0) is { } list)
        {
            throw new UnreadableException(
                $"the column {Excerpt.Quote(list.Path[0])} holds lists. Give each number its own cell.");
        }

        var rows = reader.RowGroups.Sum(group => group.RowCount);
        sheet.DemandRoom(rows, fields.Length);
        if ((double)rows * fields.Length > MostCells)
            throw new UnreadableException("it passes the limit of 200 million cells for Parquet.");

        // Of an index that counts in equal steps, pandas stores only the name, the start and the step.
        var range = index.OfType<JsonObject>().FirstOrDefault(one => one["name"] is not null);
        if (range is not null) sheet.Add(range["name"]!.ToString());
        foreach (var field in fields)
            sheet.Add(field.Name.StartsWith("__index_level_", StringComparison.Ordinal) ? "" : field.Name);
        sheet.EndRow(1);

        var done = 0L;
        foreach (var at in Enumerable.Range(0, reader.RowGroupCount))
        {
            using var group = reader.OpenRowGroupReader(at);
            List<(RawColumnData Data, Action<int> Add)> columns = [];
            foreach (var field in fields)
            {
                var data = await group.ReadRawColumnDataBaseAsync(field);
                columns.Add((data, AdderOf(data, field, sheet)));
            }

            for (var row = 0; row < group.RowCount; row++, done++)
            {
                if (range is not null) sheet.AddValue((long)range["start"]! + (done * (long)range["step"]!));
                foreach (var column in columns) column.Add(row);
                sheet.EndRow(done + 2);
            }

            columns.ForEach(column => column.Data.Dispose());
        }

        sheet.Description = FormattableString.Invariant($"Parquet table of {rows} x {fields.Length}");
        return sheet;
    }

    /// <summary>Adds a column's cells, which must be asked for in order.</summary>
    private static Action<int> AdderOf(RawColumnData data, DataField field, Sheet sheet) => data switch
    {
        RawColumnData<double> typed => Adder(typed, field, sheet),
        RawColumnData<float> typed => Adder(typed, field, sheet),
        RawColumnData<decimal> typed => Adder(typed, field, sheet),
        RawColumnData<long> typed => Adder(typed, field, sheet),
        RawColumnData<int> typed => Adder(typed, field, sheet),
        RawColumnData<short> typed => Adder(typed, field, sheet),
        RawColumnData<sbyte> typed => Adder(typed, field, sheet),
        RawColumnData<ulong> typed => Adder(typed, field, sheet),
        RawColumnData<uint> typed => Adder(typed, field, sheet),
        RawColumnData<ushort> typed => Adder(typed, field, sheet),
        RawColumnData<byte> typed => Adder(typed, field, sheet),
        RawColumnData<bool> typed => Adder(typed, field, sheet),
        RawColumnData<DateTime> typed => Adder(typed, field, sheet),
        RawColumnData<Guid> typed => Adder(typed, field, sheet),
        RawColumnData<ReadOnlyMemory<char>> typed => Adder(typed, field, sheet),
        RawColumnData<ReadOnlyMemory<byte>> typed => Adder(typed, field, sheet),
        _ => throw new NotSupportedException($"{field.Name} holds {field.ClrType.Name}"),
    };

    /// <summary>The values skip the nulls, which the definition levels mark.</summary>
    private static Action<int> Adder<T>(RawColumnData<T> data, DataField field, Sheet sheet)
        where T : struct
    {
        var next = 0;
        return row =>
        {
            if (field.MaxDefinitionLevel > 0 && data.DefinitionLevels[row] < field.MaxDefinitionLevel) sheet.Add("");
            else sheet.AddValue(data.Values[next++]);
        };
    }
}
