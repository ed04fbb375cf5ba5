using System.Text.Json;
using System.Text.Json.Nodes;

namespace Mlmc.Commands;

/// <summary>
/// One model that the parent serves. Arrays travel as bytes, since their digits would take longer than cheap paths.
/// </summary>
/// <param name="pipe">To the parent.</param>
/// <param name="number">Its place among the greetings, from 0.</param>
/// <param name="greeting">Its name and its sizes.</param>
internal sealed class ParentWorker(ParentPipe pipe, int number, JsonElement greeting)
{
    public ParentPipe Pipe => pipe;

    /// <param name="table">Its scenarios, if they are fixed. That settles the outer dimension.</param>
    public BlockModel Model(ScenarioTable? table = null)
    {
        var (name, dimension, maxPaths, outputs) = Understood("a greeting", () => (
            greeting.GetProperty("name").GetString() is { } text && !string.IsNullOrWhiteSpace(text) ? text : "worker",
            table?.Factors.Length ?? greeting.GetProperty("outerDimension").GetInt32(),
            greeting.GetProperty("maxPaths").GetInt64(),
            greeting.GetProperty("outputs").EnumerateArray().Select(output => output.GetString() ?? "").ToArray()));
        var model = outputs is []
            ? BlockModel.Create(dimension, asked => Means(asked, table, new double[asked.Count, asked.Blocks]), name, maxPaths)
            : BlockModel.CreateMany(
                dimension, asked => Means(asked, table, new double[asked.Count, asked.Blocks, outputs.Length]), outputs, name,
                maxPaths);
        return table is null ? model : model.OnTable(table);
    }

    private static T Understood<T>(string expected, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception cause) when (cause is KeyNotFoundException or InvalidOperationException or FormatException)
        {
            throw new IOException($"Expected {expected} on standard input, but a field is missing or wrong.", cause);
        }
    }

    /// <summary>Fills an array of doubles from the parent's reply.</summary>
    private T Means<T>(BlockRequest asked, ScenarioTable? table, T means)
        where T : System.Collections.IList
    {
        static JsonArray Texts(ImmutableArray<string> texts) => [.. texts.Select(text => (JsonNode)text)];
        var outer = new byte[Buffer.ByteLength(asked.Scenarios)];
        Buffer.BlockCopy(asked.Scenarios, 0, outer, 0, outer.Length);
        var reply = pipe.Ask(new()
        {
            ["worker"] = number,
            ["seed"] = asked.Seed,
            ["rows"] = asked.Count,
            ["blocks"] = asked.Blocks,
            ["paths"] = asked.BlockPaths,
            ["outer"] = Convert.ToBase64String(outer),
            ["scenarios"] = Texts(asked.Names),
            ["factors"] = Texts(table?.Factors ?? []),
        });
        var bytes = Understood("a reply", () => reply.TryGetProperty("error", out var error)
            ? throw new IOException(error.ToString())
            : reply.GetProperty("means").GetBytesFromBase64());
        if (bytes.Length != sizeof(double) * means.Count)
            throw new IOException(
                $"Expected a reply with {sizeof(double) * means.Count} bytes of means, but got {bytes.Length}.");
        Buffer.BlockCopy(bytes, 0, (Array)(object)means, 0, bytes.Length);
        return means;
    }
}
