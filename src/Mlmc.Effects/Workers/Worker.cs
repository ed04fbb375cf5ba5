using System.Buffers;
using System.Diagnostics;
using System.Globalization;
using System.Text.Json;

namespace Mlmc.Workers;

/// <summary>The conversation with one process, for one caller at a time. No call waits past the model's timeout.</summary>
internal sealed class Worker : IDisposable
{
    private const int PollMilliseconds = 50;

    private static readonly TimeSpan TimeForLastWords = TimeSpan.FromMilliseconds(500);

    private readonly Process process;
    private readonly TimeSpan timeout;
    private readonly Stream input;
    private readonly LineReader output;
    private readonly PipeThread writing;
    private readonly PipeThread reading;
    private readonly ArrayBufferWriter<byte> request = new();

    public Worker(WorkerModel model)
    {
        process = ProcessTree.Start(model);
        timeout = model.Timeout;
        input = process.StandardInput.BaseStream;
        var replies = process.StandardOutput.BaseStream;
        output = new(replies);
        Pipes = [.. new[] { input, replies }.Select(ProcessTree.NameOf).OfType<string>()];
        (writing, reading) = (new(input), new(replies));
    }

    public ImmutableArray<string> Pipes { get; }

    public bool HasExited => process.HasExited;

    public Greeting ReadGreeting(CancellationToken cancellation)
    {
        var line = reading.Run(output.Read);
        return Finishes(line, cancellation) && line.GetAwaiter().GetResult() is { } greeting
            ? Greeting.Parse(greeting)
            : throw Missing("a greeting", line, "A worker must greet before it reads, and flush its output after each line.");
    }

    /// <summary>Fills the part's rows of <paramref name="means"/>. The advice is for a death or a reported error.</summary>
    public void Sample(WorkerRequest part, int outerDimension, double[] means, string? advice, CancellationToken cancellation)
    {
        request.ResetWrittenCount();
        using (var json = new Utf8JsonWriter(request, new() { SkipValidation = true }))
            part.WriteTo(json, outerDimension);
        request.Write("\n"u8);

        // Write and read at once: a worker that prints before it has read everything would otherwise block us both.
        var sent = writing.Run(TrySend);
        var line = reading.Run(output.Read);
        if (!Finishes(line, cancellation) || line.GetAwaiter().GetResult() is not { } reply)
        {
            var adviceOnSilence = sent is { IsCompletedSuccessfully: true, Result: true }
                ? "A worker must read its input a line at a time, and flush its output after each reply."
                : "It has not read the request from its standard input.";
            throw Missing($"the reply to {part.Description}", line, adviceOnSilence, advice);
        }

        Reply.Read(reply.Span, part, means, advice);
        if (!Finishes(sent, cancellation))
            throw Mismatch.Of($"it to read all of {part.Description}", "it replied without doing so");
    }

    /// <summary>Asks the worker to end.</summary>
    public void CloseInput() => writing.Dispose();

    public void Kill() => ProcessTree.Kill(process);

    public void Dispose()
    {
        writing.Dispose();
        reading.Dispose();
        process.Dispose();
    }

    private bool TrySend()
    {
        try
        {
            input.Write(request.WrittenSpan);
            input.Flush();
            return true;
        }
        catch (IOException)
        {
            // Its output or its exit code will say why.
            return false;
        }
    }

    // The process is watched as well as the pipe, which a dead wrapper's children may be holding open.
    private bool Finishes(Task call, CancellationToken cancellation)
    {
        var started = Stopwatch.GetTimestamp();
        while (Task.WaitAny([call], PollMilliseconds, cancellation) < 0)
        {
            if (process.HasExited)
                return Task.WaitAny([call], (int)TimeForLastWords.TotalMilliseconds, cancellation) == 0;
            if (Stopwatch.GetElapsedTime(started) >= timeout)
                return false;
        }

        return true;
    }

    private Exception Missing(string expected, Task line, string adviceOnSilence, string? adviceOnDeath = null)
    {
        var lastWords = output.Unfinished is { } text ? $", after printing {text} with no newline" : "";
        WorkerDiedException Died(string how) => new(Mismatch.Of(expected, $"{how}{lastWords}", adviceOnDeath).Message);
        if (process.WaitForExit(line.IsCompleted ? TimeForLastWords : TimeSpan.Zero))
        {
            var code = process.ExitCode.ToString(CultureInfo.InvariantCulture);
            return Died($"it exited with code {code}");
        }

        var seconds = timeout.TotalSeconds.ToString(CultureInfo.InvariantCulture);
        return line.IsCompleted
            ? Died("it closed its output")
            : Mismatch.Of(
                $"{expected} within {seconds} s",
                $"it stayed silent{lastWords}",
                $"{adviceOnSilence} If it is only slow, raise the timeout (--worker-timeout).");
    }
}
