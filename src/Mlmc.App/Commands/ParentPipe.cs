using System.Text.Json;
using System.Text.Json.Nodes;

namespace Mlmc.Commands;

/// <summary>
/// The conversation with the program that started this one, where that is the worker. It greets and replies on standard input.
/// Requests go to standard output, ahead of the result.
/// </summary>
internal sealed class ParentPipe(Terminal terminal) : IDisposable
{
    /// <summary>The worker's command that means the parent.</summary>
    public const string Word = "-";

    /// <summary>The byte that opens a request, as in RFC 7464. No line of a result has it.</summary>
    private const char RecordSeparator = '\x1e';

    private readonly StreamReader input = new(terminal.OpenInput(), bufferSize: 1 << 16);
    private readonly Lock gate = new();
    private int greetings;

    /// <summary>A parent that gives up sends a line that is no JSON, since its own children may keep the pipe open.</summary>
    private bool isBroken;

    /// <summary>Reads the next greeting. The parent has one for each model that it serves.</summary>
    public ParentWorker NextWorker() => new(this, greetings++, Read("a greeting"));

    public JsonElement Ask(JsonObject request)
    {
        var line =
            request.ToJsonString(new() { Encoder = System.Text.Encodings.Web.JavaScriptEncoder.UnsafeRelaxedJsonEscaping });
        lock (gate)
        {
            terminal.Out.Write(RecordSeparator);
            terminal.Out.WriteLine(line);
            terminal.Out.Flush();
            return Read("a reply");
        }
    }

    public void Dispose() => input.Dispose();

    private JsonElement Read(string expected)
    {
        var line = isBroken ? null : input.ReadLine();
        terminal.Cancellation.ThrowIfCancellationRequested();
        try
        {
            return JsonElement.Parse(line ?? throw new IOException($"Expected {expected} on standard input, but it ended."));
        }
        catch (JsonException cause)
        {
            isBroken = true;
            throw new IOException($"Expected {expected} on standard input, as JSON on one line. {cause.Message}", cause);
        }
    }
}
