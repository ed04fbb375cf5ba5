using System.Globalization;
using Mlmc.Randomness;
using Mlmc.Requests;
using Mlmc.Sampling;

namespace Mlmc.Bench;

/// <summary>How a results file is laid out.</summary>
internal enum FileShape
{
    Long,
    Shuffled,
    ByPath,
    Wide,
    Matrix,
}

/// <summary>Writes the life model's losses as another program would.</summary>
internal static class LifeFile
{
    public static BuiltInModel Life { get; } = BuiltInModel.Create("life");

    /// <summary>For each block, its mean loss in each scenario.</summary>
    public static double[][] Means(long seed, int scenarios, int blocks, int paths)
    {
        using var engine = ModelSampler.Open(Life.Model, new());
        var stream = new StreamId(seed, 0, 1);
        var outer = Streams.OuterNormals(stream, 0, scenarios, engine.Source.OuterDimension);
        return [.. engine.Source.Sample(new(stream, 0, scenarios, outer, blocks, paths, 0, 1), default).Chunk(scenarios)];
    }

    public static void Write(string path, double[][] means, FileShape shape, string format)
    {
        using var file = File.Create(path);
        Write(file, means, shape, format);
    }

    public static void Write(Stream stream, double[][] means, FileShape shape, string format)
    {
        using var writer = new StreamWriter(stream, bufferSize: 1 << 16, leaveOpen: true) { NewLine = "\n" };
        string Text(int scenario, int block) => means[block][scenario].ToString(format, CultureInfo.InvariantCulture);
        var (scenarios, blocks) = (means[0].Length, Enumerable.Range(0, means.Length));
        if (shape == FileShape.Matrix)
        {
            for (var scenario = 0; scenario < scenarios; scenario++)
                writer.WriteLine(string.Join(' ', blocks.Select(block => Text(scenario, block))));
            return;
        }

        if (shape == FileShape.Wide)
        {
            writer.WriteLine($"scenario,{string.Join(',', blocks.Select(block => $"path_{block + 1}"))}");
            for (var scenario = 0; scenario < scenarios; scenario++)
                writer.WriteLine($"{scenario + 1},{string.Join(',', blocks.Select(block => Text(scenario, block)))}");
            return;
        }

        var rows = Enumerable.Range(0, scenarios * means.Length).ToArray();
        if (shape == FileShape.Shuffled)
            new Random(1).Shuffle(rows);
        if (shape == FileShape.ByPath)
            rows = Array.ConvertAll(rows, row => (row % scenarios * means.Length) + (row / scenarios));
        writer.WriteLine("scenario,path,value");
        foreach (var (scenario, block) in rows.Select(row => Math.DivRem(row, means.Length)))
            writer.WriteLine($"{scenario + 1},{block + 1},{Text(scenario, block)}");
    }
}
