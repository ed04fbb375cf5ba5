using Mlmc.Storage;
using Unit.Tables;

namespace Unit.Jobs;

/// <summary>A network share takes every write, and reports a full quota only when it is flushed.</summary>
public sealed class FailedFlushTests : Scratch
{
    private const int InputOutputError = 5, Interrupted = 4, Invalid = 22;

    [UnixFact]
    public void A_run_stops_at_any_failed_flush_and_its_job_then_finishes()
    {
        var expected = Succeed($"run {Binned} --json").Bits;
        FailEachFlushOf(() => Mlmc($"run {Binned} --json --job", Dir), afterFailure: () =>
        {
            Assert.Equal(expected, Succeed($"run {Binned} --json --job", Dir).Bits);
            Directory.Delete(Dir, recursive: true);
        });
    }

    [UnixFact]
    public void A_shard_whose_file_is_not_flushed_is_not_finished()
    {
        Succeed($"prepare {Kept} --shards 1 --job", Dir);
        var files = Snapshot(Dir);
        Flushing(_ => InputOutputError, () => Mlmc("shard", Dir, "0")).AssertFails(1, "Can't save");
        Assert.Equal(files, Snapshot(Dir));
    }

    [UnixFact]
    public void A_batch_opens_after_any_failed_flush()
    {
        var (table, results) = (Save("table.csv", new ToyTable(200).Csv), Path.Combine(Root, "results.csv"));
        Outcome Next() => Mlmc("batch next --values losses --json", Dir, results);
        void Begin()
        {
            var order = Succeed("batch start --var 0.9 --rmse 0.1 --seed 1 --json --table", table, "--job", Dir).Json["order"];
            File.WriteAllText(results, ToyTable.Long(ToyTable.Run((string)order)));
        }

        Begin();
        FailEachFlushOf(Next, afterFailure: () =>
        {
            var state = Succeed("batch status --json", Dir);
            Assert.Equal(2, (int)((int)state.Json["round"] == 1 ? Next() : state).Json["round"]);
            Directory.Delete(Dir, recursive: true);
            Begin();
        });
    }

    [UnixFact]
    public void A_report_is_the_old_one_or_the_new_one_after_any_failed_flush()
    {
        Outcome Report(string title) => Mlmc($"run {Kept} --title {title} --out", Dir);
        string[] Parts() => [.. Snapshot(Dir).Where(file => !file.Contains(".mlmc-report"))];
        bool IsNew(string name) => File.ReadAllText(In(name)).Contains("Second");
        Assert.Equal(0, Report("First").Code);
        var earlier = Parts();
        FailEachFlushOf(() => Report("Second"), afterFailure: () =>
        {
            if (IsNew("report.html")) Assert.True(IsNew("result.json"));
            else Assert.Equal(earlier, Parts());
            Assert.DoesNotContain("kept as", Report("First").Error);
            earlier = Parts();
        });
    }

    [UnixFact]
    public void An_interrupted_flush_is_repeated_and_a_file_system_may_have_none()
    {
        var answers = new Queue<int>([Interrupted, 0, Invalid]);
        Directory.CreateDirectory(Dir);
        Disk.StandIn.Value = _ => answers.Dequeue();
        AtomicFile.Write(In("file"), [7]);
        Disk.StandIn.Value = null;
        Assert.Empty(answers);
        Assert.Equal([7], File.ReadAllBytes(In("file")));
    }

    private static Outcome Flushing(Func<string, int> flush, Func<Outcome> command)
    {
        Disk.StandIn.Value = flush;
        var outcome = command();
        Disk.StandIn.Value = null;
        return outcome;
    }

    /// <summary>Fails the first flush, then the second, and so on, until the command has no more.</summary>
    private static void FailEachFlushOf(Func<Outcome> command, Action afterFailure)
    {
        for (var failing = 1; ; failing++)
        {
            var flushes = 0;
            var outcome = Flushing(_ => Interlocked.Increment(ref flushes) == failing ? InputOutputError : 0, command);
            if (flushes < failing)
            {
                Assert.True(outcome.Code == 0 && flushes >= 2, outcome.Error);
                return;
            }

            Assert.Equal(1, outcome.Code);
            Assert.Contains("Can't save", outcome.Error);
            afterFailure();
        }
    }
}
