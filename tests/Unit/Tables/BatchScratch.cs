using System.Security.Cryptography;
using MathNet.Numerics.Statistics;
using Unit.Jobs;

namespace Unit.Tables;

/// <summary>Runs a batch of the toy table through the command.</summary>
public abstract class BatchScratch : Scratch
{
    private protected const string Settings = "--var 0.95 --rmse 0.05 --rounds 3 --seed 1 --json";

    private protected static readonly ToyTable Toy = new(1000);

    private int files;

    private protected static string OrderOf(Outcome state) => (string)state.Json["order"];

    private protected static string Summaries((string Name, double[] Paths)[] rows) => "scenario,value,stderr\n" + string.Concat(
        rows.Select(row => ToyTable.Line(row.Name, [row.Paths.Mean(), Math.Sqrt(row.Paths.Variance() / row.Paths.Length)])));

    private protected Outcome Start(string settings = Settings)
    {
        var path = Path.Combine(Root, "table.csv");
        File.WriteAllText(path, Toy.Csv);
        return Mlmc($"batch start {settings} --job", Dir, "--table", path);
    }

    private protected Outcome Next(string results, string flags = "") =>
        Mlmc($"batch next --json --values losses {flags}", Dir, Saved(results));

    private protected Outcome Finish(Func<(string Name, double[] Paths)[], Outcome> next)
    {
        var state = Start();
        while (state.Json.ContainsKey("order")) state = next(ToyTable.Run(OrderOf(state)));
        return state;
    }

    private protected string Saved(string text)
    {
        var path = Path.Combine(Root, $"file-{++files}.csv");
        File.WriteAllText(path, text);
        return path;
    }

    private protected string[] Snapshot() =>
        [.. Directory.GetFiles(Dir, "*", SearchOption.AllDirectories).Order()
            .Select(path => path + Convert.ToHexString(SHA256.HashData(File.ReadAllBytes(path))))];
}
