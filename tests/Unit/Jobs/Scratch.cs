using System.Diagnostics;
using Mlmc;
using Mlmc.Storage;

namespace Unit.Jobs;

/// <summary>Gives each test a directory, and runs the command, in this process or in its own.</summary>
public abstract class Scratch : IDisposable
{
    /// <summary>Two levels and no pilot. It keeps all its means, in a few dozen chunks.</summary>
    protected const string Kept = "gaussian --cdf 2 --c1 0.5 --v1 0.05 --sigma2 0.03 --budget 4e5 --seed 1";

    /// <summary>More scenarios than are kept, so it has an opening and a grid.</summary>
    protected const string Binned = "gaussian --cdf 2 --var 0.9 --c1 0.02 --v1 0.02 --sigma2 0.03 --budget 2e6 --seed 1";

    protected string Root { get; } = Directory.CreateTempSubdirectory("mlmc-jobs-").FullName;

    protected string Dir => Path.Combine(Root, "job");

    protected string RequestLog => Path.Combine(Root, "requests");

    public void Dispose()
    {
        Directory.Delete(Root, recursive: true);
        GC.SuppressFinalize(this);
    }

    /// <summary>The line is split at spaces. The other words follow as they are.</summary>
    internal static Outcome Mlmc(string line, params string[] more) => Outcome.Of(line, more);

    internal static Outcome Succeed(string line, params string[] more)
    {
        var printed = Mlmc(line, more);
        Assert.True(printed.Code == 0, printed.Error);
        return printed;
    }

    internal static string[] Launcher => ["dotnet", Path.Combine(AppContext.BaseDirectory, "mlmc.dll")];

    internal static Process Start(string[] command, params (string Name, string Value)[] environment)
    {
        var start = new ProcessStartInfo(command[0], command[1..]);
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        foreach (var (name, value) in environment) start.Environment[name] = value;
        return Process.Start(start);
    }

    internal static Outcome Await(Process process)
    {
        using (process)
        {
            var (errors, output) = (process.StandardError.ReadToEndAsync(), process.StandardOutput.ReadToEnd());
            process.WaitForExit();
            return new(process.ExitCode, output, errors.Result);
        }
    }

    /// <summary>The limit only keeps a broken test from hanging.</summary>
    internal static void Until(Func<bool> holds, int pauseMilliseconds = 2)
    {
        for (var clock = Stopwatch.StartNew(); !holds(); Thread.Sleep(pauseMilliseconds))
        {
            Assert.True(clock.Elapsed < TimeSpan.FromMinutes(5), "It never happened.");
        }
    }

    /// <summary>Cancels a run, on one thread, at a report of progress. Returns the paths of that stage by then.</summary>
    internal static long Interrupt(RunOptions options, Func<RunProgress, bool> when, Action<RunOptions> run)
    {
        using var stop = new CancellationTokenSource();
        var done = 0L;
        var watcher = new Watch(progress =>
        {
            done = progress.Done;
            if (when(progress)) stop.Cancel();
        });
        Assert.ThrowsAny<OperationCanceledException>(
            () => run(options with { Threads = 1, Cancellation = stop.Token, Progress = watcher }));
        return done;
    }

    internal static void AssertSame(Result expected, Result actual)
    {
        Assert.Equal(expected.Estimates.ToArray(), actual.Estimates.ToArray());
        Assert.Equal(expected.LevelMeans.ToArray(), actual.LevelMeans.ToArray());
        Assert.Equal((expected.Plan, expected.InnerSamples, expected.Cost), (actual.Plan, actual.InnerSamples, actual.Cost));
    }

    internal static void RunShards(string directory, params IEnumerable<int> shards)
    {
        foreach (var shard in shards) Succeed("shard", directory, $"{shard}");
    }

    /// <summary>A job whose slow worker needs eight minutes. The worker's log shows when the first chunks are in.</summary>
    internal void PrepareEndless(int shards)
    {
        var worker = FakeWorker.Command($"gaussian --max-paths 100000 --paths-a-second 2e7 --log \"{RequestLog}\"");
        const string Run = "--cdf 2 --c1 1e5 --v1 1 --sigma2 1 --method nested --budget 1e10";
        Succeed($"prepare {Run} --shards {shards} --job", Dir, "--worker", worker);
        File.Delete(RequestLog);
    }

    /// <summary>
    /// A shard asks for the job's known answer in 8 blocks, and then for chunks, each in two requests. On one or two threads, a
    /// fifth request shows that a chunk is in.
    /// </summary>
    internal bool HasChunks() => System.Text.Encoding.UTF8.GetString(HeldFile.Read(RequestLog) ?? []).Split('\n')[..^1]
        .Count(request => !request.Contains("\"blocks\":8,", StringComparison.Ordinal)) >= 5;

    /// <summary>Every file under a directory, with its hash.</summary>
    internal static string[] Snapshot(string directory) =>
    [
        .. Directory.GetFiles(directory, "*", SearchOption.AllDirectories).Order()
            .Select(path => $"{path} {OwnFile.HashOf(path)}"),
    ];

    internal string Save(string name, string text)
    {
        var path = Path.GetFullPath(name, Root);
        Directory.CreateDirectory(Path.GetDirectoryName(path));
        File.WriteAllText(path, text);
        return path;
    }

    /// <summary>Another process makes the script, since one that this process has open for writing may fail to start.</summary>
    internal string SaveScript(string name, string body)
    {
        var path = Path.GetFullPath(name, Root);
        Assert.Equal(0, Await(Start(["install", Save($"{name}.txt", $"#!/bin/sh\n{body}\n"), path])).Code);
        return path;
    }

    internal string In(string name) => Path.Combine(Dir, name);

    internal string[] Names() => Directory.Exists(Dir) ? [.. Directory.GetFiles(Dir).Select(Path.GetFileName).Order()] : [];
}
