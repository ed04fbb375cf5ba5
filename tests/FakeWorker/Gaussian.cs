using System.Text.Json;

namespace Mlmc.Fakes;

/// <summary>The model L = the first outer normal, F = L + Z. With empty rows it draws L too.</summary>
internal static class Gaussian
{
    public static double[][] Means(JsonElement request, double innerDeviation, Random? random) =>
        Array.ConvertAll(Rows(request, innerDeviation, random), row => row.Means);

    public static (double Loss, double[] Means)[] Rows(JsonElement request, double innerDeviation, Random? random)
    {
        random ??= new Random(request.GetProperty("seed").GetInt64().GetHashCode());
        var blocks = request.GetProperty("blocks").GetInt32();
        var deviationOfMean = innerDeviation / Math.Sqrt(request.GetProperty("paths").GetInt64());
        return [.. request.GetProperty("outer").EnumerateArray()
            .Select(row => row.GetArrayLength() > 0 ? row[0].GetDouble() : Normal(random))
            .Select(loss =>
                (loss, Enumerable.Range(0, blocks).Select(_ => loss + (deviationOfMean * Normal(random))).ToArray()))];
    }

    private static double Normal(Random random) =>
        Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(Math.Tau * random.NextDouble());
}
