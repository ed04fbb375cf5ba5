using System.Globalization;
using Mlmc.Reading.Cells;
using Mlmc.Reading.Formats;
using Mlmc.Reading.Frames;
using Mlmc.Storage;

namespace Mlmc.Exchange;

/// <summary>The CSV file that tells an engine what to run.</summary>
internal static class OrderFile
{
    private const string Prefix = "table_";

    private static readonly string[] Seeded = ["scenario", "paths", "seed"], Shared = ["scenario", "first_path", "paths"];

    /// <summary>The heading of a table's column in an order. It gets a prefix if it would clash with the order's own.</summary>
    public static string Heading(string column, BatchDirectory home) => OwnColumns(home)
        .Contains(column.Replace(Prefix, "", StringComparison.OrdinalIgnoreCase), StringComparer.OrdinalIgnoreCase)
            ? Prefix + column
            : column;

    /// <summary>Writes the order. Any other file under its name is moved aside, and the user is told.</summary>
    public static void Write(string path, BatchDirectory home, IEnumerable<DueRow> rows, Action<string> tell) =>
        OwnFile.Write(path, file => Fill(file, home, rows), tell);

    /// <summary>The SHA-256 of the order file as we write it.</summary>
    public static string HashOf(BatchDirectory home, IEnumerable<DueRow> rows) => OwnFile.HashOf(file => Fill(file, home, rows));

    /// <summary>
    /// Says how an edited order file asks for other work than was ordered, or returns null if it doesn't. Saving the file in
    /// another form is no change.
    /// </summary>
    public static string? ChangeIn(string path, OrderReturns returns)
    {
        string? Change(Frame frame)
        {
            var (echoes, names) = (new Echoes(returns, isOrder: true), frame.Header.Demand("scenario", "scenario-column"));
            foreach (var column in Enumerable.Range(0, frame.Header.Width).Where(column => column != names))
                echoes.Claim(frame, column);
            string? How(Row line, DueRow due) => echoes.Opened(due, line, isSummary: true).Objection
                ?? (echoes.SeedOf(line) is { } seed && seed != due.Seed ? returns.OtherSeeds : null);
            string? Objection(Row line) => returns.Find(line.Text(names)) is { } due && How(line, due) is { } how
                ? $"scenarios such as {Excerpt.Quote(line.Text(names))} {how}."
                : null;
            return frame.Rows.Select(Objection).OfType<string>().FirstOrDefault();
        }

        try
        {
            using var stream = InputFile.Open(path);
            return new FrameFile(new TableFormat(), ["scenario"], IsMatrix: false).Read(stream, path, Change, default);
        }
        catch (InvalidInputException unreadable)
        {
            return unreadable.Message;
        }
    }

    private static string[] OwnColumns(BatchDirectory home) => home.IsSeeded ? Seeded : Shared;

    private static void Fill(Stream file, BatchDirectory home, IEnumerable<DueRow> rows)
    {
        var table = home.Table;
        using var text = new StreamWriter(file, bufferSize: 1 << 16, leaveOpen: true) { NewLine = "\n" };
        var headings = OwnColumns(home).Concat((table.Text?.Columns ?? table.Factors).Select(column => Heading(column, home)));
        text.WriteLine(string.Join(',', headings.Select(CsvText.Cell)));
        foreach (var (_, row, paths, seed) in rows)
        {
            var cells = table.Text?.LineOf(row)
                ?? string.Concat(table.Columns.Select(column => $",{column[row].ToString(CultureInfo.InvariantCulture)}"));
            var (second, third) = home.IsSeeded ? (paths, seed) : ((long)seed, paths);
            text.WriteLine(FormattableString.Invariant($"{CsvText.Cell(table.NameOf(row))},{second},{third}{cells}"));
        }
    }
}
