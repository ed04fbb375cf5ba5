using System.Globalization;
using MathNet.Numerics.Distributions;
using Mlmc;

namespace Unit.Tables;

/// <summary>A table whose loss is a + b² / 2, and an engine whose paths add normal noise to that.</summary>
internal sealed class ToyTable
{
    public ToyTable(int size)
    {
        var random = new Random(1);
        Rows = [.. Enumerable.Range(0, size).Select(_ => new[] { Normal.Sample(random, 0, 1), Normal.Sample(random, 0, 1) })];
        Losses = Array.ConvertAll(Rows, row => Loss(row[0], row[1]));
    }

    public double[][] Rows { get; }

    public double[] Losses { get; }

    public ScenarioTable Table => ScenarioTable.Create(["a", "b"], Rows);

    public string Csv => "scenario,a,b\n" + string.Concat(Rows.Select((row, at) => Line($"S{at + 1}", row)));

    public static double Loss(double a, double b) => a + (b * b / 2);

    public static string Line(string name, IEnumerable<double> values) =>
        string.Join(',', values.Select(value => value.ToString(CultureInfo.InvariantCulture)).Prepend(name)) + "\n";

    /// <summary>Each ordered row's name and paths.</summary>
    public static (string Name, double[] Paths)[] Run(string order, Func<string, int> seedOf = null) =>
    [
        .. from line in File.ReadLines(order).Skip(1)
           let cells = line.Split(',')
           let numbers = Array.ConvertAll(cells[1..5], cell => double.Parse(cell, CultureInfo.InvariantCulture))
           let random = new Random(seedOf?.Invoke(cells[0]) ?? (int)numbers[1])
           select (cells[0], Normal.Samples(random, Loss(numbers[2], numbers[3]), 1).Take((int)numbers[0]).ToArray()),
    ];

    public static string Long(IEnumerable<(string Name, double[] Paths)> rows) =>
        "scenario,path,value\n"
            + string.Concat(rows.SelectMany(row => row.Paths.Select((value, at) => Line(row.Name, [at + 1, value]))));

    /// <summary>The target by its definition.</summary>
    public static double Exact(double[] losses, Target target)
    {
        var threshold =
            target.IsAtLevel ? losses.Order().ElementAt((int)Math.Ceiling((losses.Length * target.At) - 1e-9) - 1) : target.At;
        var mean = losses.Average(target.Payoff(threshold));
        return target.Kind == TargetKind.ValueAtRisk ? threshold : target.IsAtLevel ? threshold + (mean / (1 - target.At)) : mean;
    }

    public double Exact(Target target) => Exact(Losses, target);
}
