using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Mlmc.Fakes;

/// <summary>The ways in which people's workers draw and print the Gaussian model's means, right and wrong.</summary>
internal static class Habits
{
    private static readonly Random SeededAtStart = new(42);

    public static double[][] Means(string mode, JsonElement request, double innerDeviation)
    {
        double[][] Drawn(Random? random = null) => Gaussian.Means(request, innerDeviation, random);
        double[][] Each(Func<double, double> change) => Array.ConvertAll(Drawn(), row => Array.ConvertAll(row, change.Invoke));
        double[][] Shared(double[][] means)
        {
            double[] losses = [.. request.GetProperty("outer").EnumerateArray().Select(row => row[0].GetDouble())];
            return Array.ConvertAll(losses, loss => Array.ConvertAll(means[0], mean => loss + mean - losses[0]));
        }

        return mode switch
        {
            "shared-paths" => Shared(Drawn()),
            "fixed-set" => Shared(Drawn(new(1234))),
            "equal-blocks" => Array.ConvertAll(Drawn(), row => Array.ConvertAll(row, _ => row[0])),
            "filled-by-columns" => FilledByColumns(Drawn()),
            "seeded-at-start" => Drawn(SeededAtStart),
            "sums" => Each(mean => mean * request.GetProperty("paths").GetInt64()),
            "small" => Each(mean => Math.Round(1e-4 * mean, 4)),
            "smallish" => Each(mean => Math.Round(2.5e-3 * mean, 4)),
            "two-decimals" => Each(mean => Math.Round(mean, 2)),
            "entropy" => Drawn(new()),
            "seeded-by-process" => Drawn(new(HashCode.Combine(request.GetProperty("seed").GetInt64()))),
            "seed32" => Drawn(new(request.GetProperty("seed32").GetInt32())),
            _ => Drawn(),
        };
    }

    /// <summary>
    /// Other numbers each time that a request comes, in any process, and yet the same in every run of a test. Files beside the
    /// data count the times.
    /// </summary>
    public static double[][] NeverRepeated(JsonElement request, double innerDeviation, string data)
    {
        var seed = request.GetProperty("seed").GetInt64();
        var times = Enumerable.Range(1, int.MaxValue).First(time => !File.Exists($"{data}.{seed}.{time}"));
        File.WriteAllText($"{data}.{seed}.{times}", "");
        return Gaussian.Means(request, innerDeviation, new((int)(((ulong)(seed + times) * 0x9E3779B97F4A7C15) >> 33)));
    }

    /// <summary>A row with no normals stands for its loss by its mean.</summary>
    public static void Shift(double[][] means, JsonElement request, string data)
    {
        var numbers = Array.ConvertAll(data.Split(' '), text => double.Parse(text, CultureInfo.InvariantCulture));
        foreach (var (row, outer) in means.Zip(request.GetProperty("outer").EnumerateArray()))
        {
            if ((outer.GetArrayLength() > 0 ? outer[0].GetDouble() : row.Average()) <= numbers[0]) continue;
            for (var block = 0; block < row.Length; block++) row[block] += numbers[1];
        }
    }

    private static double[][] FilledByColumns(double[][] means)
    {
        double[] flat = [.. means.SelectMany(row => row)];
        return [.. means.Select((blocks, row) => blocks.Select((_, block) => flat[(block * means.Length) + row]).ToArray())];
    }

    /// <summary>The reply as R's jsonlite prints it, after each of three ways to build the means.</summary>
    public static string ReplyOfR(string mode, int id, double[][] means)
    {
        var oneBlock = means[0].Length == 1;
        double[] flat = [.. means.SelectMany(row => row)];
        object shaped = mode switch
        {
            "sapply" when oneBlock => new[] { flat },
            "lapply" when oneBlock => flat,
            _ => means,
        };
        JsonNode boxedId = mode is "boxed" ? new JsonArray(id) : id;
        return new JsonObject { ["id"] = boxedId, ["means"] = JsonSerializer.SerializeToNode(shaped) }.ToJsonString();
    }
}
