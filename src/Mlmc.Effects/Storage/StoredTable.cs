using Mlmc.Numerics;

namespace Mlmc.Storage;

/// <summary>A scenario table in a job: one file for its words, and one for each column, so that none needs much memory.</summary>
internal static class StoredTable
{
    private const string WordsFile = "table.bin", ProxyFile = "proxy.bin";

    /// <summary>It covers all that a result depends on, and not the file's name.</summary>
    public static StableHash ChecksumOf(ScenarioTable table)
    {
        var hash = table.Factors.Concat(table.Names ?? [])
            .Aggregate(default(StableHash).With(table.Rows, table.Factors.Length), (sum, name) => sum.With(name));
        foreach (var column in table.Columns.Append(table.Proxy ?? []))
        {
            foreach (var value in column) hash = hash.With(BitConverter.DoubleToUInt64Bits(value));
        }

        return hash;
    }

    public static void Write(Folder folder, ScenarioTable table)
    {
        folder.Write(WordsFile, Packer.Pack(to =>
        {
            string[][] lists = [[table.Name, table.Description, table.Sha256], [.. table.Factors], table.Names ?? []];
            foreach (var list in lists) to.List(list, to.Text);
        }));
        folder.Write(ProxyFile, Packer.Pack(to => to.Numbers(table.Proxy)));
        foreach (var (at, column) in table.Columns.Index()) folder.Write(ColumnFile(at), Packer.Pack(to => to.Numbers(column)));
    }

    /// <exception cref="RunFailedException">A file is missing or damaged.</exception>
    public static ScenarioTable Read(Folder folder)
    {
        var words = folder.Demand(WordsFile);
        var (titles, factors, names) = (words.List(words.Text), words.List(words.Text), words.List(words.Text));
        double[][] columns = [.. factors.Select((_, at) => folder.Demand(ColumnFile(at)).Numbers())];
        var proxy = folder.Demand(ProxyFile).Numbers();
        return new(titles[0], [.. factors], columns, names is [] ? null : names, proxy is [] ? null : proxy)
        {
            Description = titles[1],
            Sha256 = titles.ElementAtOrDefault(2) ?? "",
        };
    }

    private static string ColumnFile(int at) => $"factor-{at + 1}.bin";
}
