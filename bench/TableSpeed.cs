using System.Text.Json.Nodes;
using MathNet.Numerics.Distributions;
using static System.FormattableString;
using static Mlmc.Bench.Figures;

namespace Mlmc.Bench;

/// <summary>Times each mlmc batch process on a table of 40 factors, and watches its memory.</summary>
internal static class TableSpeed
{
    private const int Factors = 40, UsualRows = 200_000;

    /// <param name="rows">The table's size.</param>
    /// <param name="executable">The command's path, or null for the one that is built with this project.</param>
    public static void Print(int rows, string? executable)
    {
        var folder = Directory.CreateTempSubdirectory("mlmc-tables-").FullName;
        var (table, job, results) =
            (Path.Combine(folder, "table.csv"), Path.Combine(folder, "job"), Path.Combine(folder, "out.csv"));
        var (model, random) = (TableModels.Named("insurer"), new Random(1));
        try
        {
            var truth = WriteTable(table, rows, model, random);
            Table($"mlmc batch on {rows:N0} rows of {Factors} factors");
            var order = Step("start", "start", "--table", table, "--var", "0.995", "--seed", "1", "--job", job);
            for (var round = 1; order is not null; round++)
            {
                File.WriteAllLines(results, File.ReadLines(order).Skip(1).Select(Answer).Prepend("scenario,value,stderr"));
                order = Step($"next, with round {round}", "next", job, results, "--values", "losses");
            }

            string? Step(string title, params string[] words) =>
                Measure(title, rows, [.. Child.Mlmc(executable), "batch", .. words, "--json"]);

            string Answer(string line)
            {
                var cells = line.Split(',', 3);
                var ((loss, deviation), paths) = (truth[int.Parse(cells[0], null) - 1], long.Parse(cells[1], null));
                var result = model.Run(loss, deviation, paths, random);
                return Invariant($"{cells[0]},{result.Mean},{Math.Sqrt(result.Variance / paths)}");
            }
        }
        finally
        {
            Directory.Delete(folder, recursive: true);
        }
    }

    /// <summary>Returns the order that is then due.</summary>
    private static string? Measure(string title, int rows, string[] command)
    {
        var (run, scale) = (Child.Run(command, watchMemory: true), (double)rows / UsualRows);
        AtMost($"{title}: time", run.Seconds, 5 * scale, " s");
        AtMost($"{title}: peak memory", run.PeakBytes / 1e6, 500 * scale, " MB");
        return (string?)JsonNode.Parse(run.Output)!["order"];
    }

    private static (double Loss, double Deviation)[] WriteTable(string path, int rows, TableModel model, Random random)
    {
        using var writer = new StreamWriter(path) { NewLine = "\n" };
        writer.WriteLine(string.Join(',', Enumerable.Range(1, Factors).Select(factor => $"x{factor}")));
        var (truth, factors) = (new (double, double)[rows], new double[Factors]);
        for (var row = 0; row < rows; row++)
        {
            Normal.Samples(random, factors, 0, 1);
            writer.WriteLine(string.Join(',', factors.Select(value => Invariant($"{value:F6}"))));
            truth[row] = (model.Loss(factors), model.Deviation(factors));
        }

        return truth;
    }
}
