using System.Text;
using Mlmc.Numerics;
using Mlmc.Requests;

namespace Mlmc.Storage;

/// <summary>
/// A scenario table as files: one for its names and labels, and one for each column, so that none needs much memory.
/// </summary>
internal static class StoredTable
{
    private const string WordsFile = "table.bin", ProxyFile = "proxy.bin", WeightsFile = "weights.bin";

    /// <summary>
    /// The cells' text is stored in files of this many rows, so that writing an order holds only one at a time.
    /// </summary>
    private const int TextRows = 1 << 15;

    /// <summary>The threads that read columns. Each holds its column twice in memory, and a few keep up with the disk.</summary>
    private static int Readers => Math.Min(4, Environment.ProcessorCount);

    /// <summary>A checksum of all in the table that a result depends on. The file's name is left out.</summary>
    public static StableHash ChecksumOf(ScenarioTable table)
    {
        var hash = table.Factors.Concat(table.Names ?? [])
            .Aggregate(default(StableHash).With(table.Rows, table.Factors.Length), (sum, name) => sum.With(name));
        foreach (var column in table.Columns.Append(table.Proxy ?? []).Append(table.Weights ?? []))
        {
            foreach (var value in column) hash = hash.With(BitConverter.DoubleToUInt64Bits(value));
        }

        foreach (var column in table.Labels)
        {
            hash = column.Labels.Aggregate(hash.With(column.Name), (sum, label) => sum.With(label));
            hash = column.Codes.Aggregate(hash, (sum, code) => sum.With((ulong)code));
        }

        return hash;
    }

    /// <summary>Packs a table into its files.</summary>
    /// <param name="write">Takes each file's name and its bytes.</param>
    /// <param name="table">What to store.</param>
    public static void Write(Action<string, byte[]> write, ScenarioTable table)
    {
        write(WordsFile, Packer.Pack(to =>
        {
            string[] titles = [table.Name, table.Description, table.Sha256, table.Weights is null ? "" : WeightsFile];
            string[][] lists = [titles, [.. table.Factors], table.Names ?? []];
            foreach (var list in lists) to.List(list, to.Text);
            if (table.Text is null) return;
            to.List(table.Text.Columns, to.Text);
            Write(to, table.Roles);
            to.List(table.Labels, column =>
            {
                to.Text(column.Name);
                to.List(column.Labels, to.Text);
                to.Integers(column.Codes);
            });
        }));
        foreach (var rows in Enumerable.Range(0, table.Text is null ? 0 : table.Rows).Chunk(TextRows))
            write(TextFile(rows[0]), Packer.Pack(to => to.List(rows, row => to.Text(table.Text!.LineOf(row)))));
        write(ProxyFile, Packer.Pack(to => to.Numbers(table.Proxy)));
        if (table.Weights is not null) write(WeightsFile, Packer.Pack(to => to.Numbers(table.Weights)));
        foreach (var (at, column) in table.Columns.Index()) write(ColumnFile(at), Packer.Pack(to => to.Numbers(column)));
    }

    /// <summary>Restores a table from its files.</summary>
    /// <param name="open">Gives a file by its name.</param>
    public static ScenarioTable Read(Func<string, Unpacker> open)
    {
        var words = open(WordsFile);
        var (titles, factors, names) = (words.List(words.Text), words.List(words.Text), words.List(words.Text));
        var columns = new double[factors.Length][];
        ParallelLoop.Run(
            columns.Length, Readers, turn => columns[turn.Number] = open(ColumnFile((int)turn.Number)).Numbers(), default);
        var (proxy, hasText) = (open(ProxyFile).NumbersOrNull(), words.HasMore);
        var weights = titles is [_, _, _, WeightsFile] ? open(WeightsFile).Numbers() : null;
        LabelColumn ReadLabels() => new(words.Text(), words.List(words.Text), words.Integers());
        return new ScenarioTable(titles[0], [.. factors], columns, names is [] ? null : names, proxy)
        {
            Description = titles[1],
            Text = hasText ? new([.. words.List(words.Text)], LinesIn(open)) : null,
            Roles = hasText ? ReadRoles(words) : [],
            Labels = hasText ? [.. words.List(ReadLabels)] : [],
        }.WithChecksum(titles.ElementAtOrDefault(2) ?? "").WithScaledWeights(weights);
    }

    public static void Write(Packer to, ImmutableArray<NamedRole> roles) =>
        to.List(roles, column => Array.ForEach([column.Name, column.Role.ToString()], to.Text));

    public static ImmutableArray<NamedRole> ReadRoles(Unpacker from) =>
        [.. from.List(() => new NamedRole(from.Text(), Enum.Parse<ColumnRole>(from.Text())))];

    private static Func<int, string> LinesIn(Func<string, Unpacker> open)
    {
        // One reference holds the file's number and its lines, so that two threads can't mix them up.
        Tuple<int, ReadOnlyMemory<byte>[]>? last = null;
        return row =>
        {
            var held = last;
            if (held?.Item1 != row / TextRows && open(TextFile(row)) is var text)
                last = held = new(row / TextRows, text.List(text.Utf8));
            return Encoding.UTF8.GetString(held!.Item2[row % TextRows].Span);
        };
    }

    private static string TextFile(int row) => $"text-{(row / TextRows) + 1}.bin";

    private static string ColumnFile(int at) => $"factor-{at + 1}.bin";
}
