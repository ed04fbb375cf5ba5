using System.Text.Json;
using Mlmc.Requests;
using Mlmc.Sampling;

namespace Mlmc.Bench;

/// <summary>Serves a built-in model with one factor as a worker.</summary>
internal static class BuiltInWorker
{
    /// <param name="name">The model.</param>
    /// <param name="folder">Where to keep a file that grows by one byte a call.</param>
    public static void Serve(string name, string folder)
    {
        using var engine = ModelSampler.Open(BuiltInModel.Create(name).Model, new());
        using var calls = File.Create(Path.Combine(folder, $"{Environment.ProcessId}"), bufferSize: 0);
        using var input = new StreamReader(Console.OpenStandardInput(), bufferSize: 1 << 16);
        using var output = new StreamWriter(Console.OpenStandardOutput(), bufferSize: 1 << 16) { AutoFlush = true };
        output.WriteLine(JsonSerializer.Serialize(new { protocol = 1, name, outerDimension = 1 }));
        while (input.ReadLine() is { } line)
        {
            calls.WriteByte(0);
            var (id, seed, blocks, paths, outer) = JsonSerializer.Deserialize<Request>(line, JsonSerializerOptions.Web)!;
            var request = new InnerRequest(
                new(seed, 0, 1), 0, outer.Length, Array.ConvertAll(outer, row => row[0]), blocks, blocks * paths, 0, 1);
            var byBlock = engine.Source.Sample(request, default).Chunk(outer.Length).ToArray();
            var means = outer.Select((_, row) => Array.ConvertAll(byBlock, block => block[row]));
            output.WriteLine(JsonSerializer.Serialize(new { id, means }));
        }
    }

    private sealed record Request(int Id, long Seed, int Blocks, long Paths, double[][] Outer);
}
