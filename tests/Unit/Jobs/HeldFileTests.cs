using Mlmc;
using Mlmc.Sampling;
using Mlmc.Storage;
using Mlmc.Tallies;

namespace Unit.Jobs;

/// <summary>Files that another program has open. Unix replaces those too, so there a directory stands in the way.</summary>
public sealed class HeldFileTests : Scratch
{
    private readonly List<string> told = [];

    public HeldFileTests() => Directory.CreateDirectory(Dir);

    [Fact]
    public async Task A_write_waits_for_a_file_to_be_let_go()
    {
        var letGo = Hold("file");
        var writing = Task.Factory.StartNew(() => AtomicFile.Write(In("file"), [7]), TaskCreationOptions.LongRunning);
        Until(() => writing.IsCompleted || Names().Any(AtomicFile.IsDraft));
        Thread.Sleep(100);
        letGo();
        await writing;
        Assert.Equal([7], File.ReadAllBytes(In("file")));
    }

    [Fact]
    public async Task A_read_and_a_report_wait_too()
    {
        Succeed($"prepare {Kept} --shards 1 --job", Dir);
        RunShards(Dir, 0);
        var report = In("report");
        Succeed("merge --out", report, Dir);
        using var shard = File.Open(In("shard-0.tally"), FileMode.Open, FileAccess.Read, FileShare.None);
        using var table = File.Open(Path.Combine(report, "estimates.csv"), FileMode.Open, FileAccess.Read, FileShare.None);
        var merging = Task.Factory.StartNew(() => Mlmc("merge --out", report, Dir), TaskCreationOptions.LongRunning);
        Thread.Sleep(500);
        shard.Dispose();
        Thread.Sleep(500);
        table.Dispose();
        Assert.Equal(0, (await merging).Code);
        Assert.StartsWith("Target", File.ReadAllText(table.Name));
    }

    [Fact]
    public void A_file_that_stays_held_is_a_clear_error()
    {
        var letGo = Hold("file");
        var failure = Assert.Throws<RunFailedException>(() => AtomicFile.Write(In("file"), [7]));
        letGo();
        Assert.Contains("close any program that has it open", failure.Message);
        Assert.Empty(Names());
    }

    [Theory]
    [InlineData("shard-0.part", true)]
    [InlineData("shard-0.part shard-0.spare.part", false)]
    public void A_held_checkpoint_never_ends_a_run_and_a_spare_keeps_its_work(string held, bool resumes)
    {
        var (model, target, goal) = (BuiltInModel.Create("gaussian").Model, Target.Cdf(2), Goal.Budget(4e5));
        var options = new RunOptions { Job = Dir, Constants = new(0.5, 0.05, 0.03), SaveInterval = TimeSpan.Zero };
        options = options with { Notice = told.Add };
        Job.Prepare(Dir, 1, model, [target], goal, 1, options);
        var holds = held.Split(' ').Select(Hold).ToList();
        Interrupt(options, progress => progress.Done > 1e5, stopping => model.Estimate(target, goal, 1, stopping));
        var resumed = model.Estimate(target, goal, 1, options);
        holds.ForEach(letGo => letGo());
        AssertSame(model.Estimate(target, goal, 1, options with { Job = null }), resumed);
        Assert.Equal(resumes, resumed.ResumedInnerSamples > 1e5);
        Assert.Equal(resumes, !told.Any(line => line.StartsWith("Can't save a checkpoint", StringComparison.Ordinal)));
        Assert.Equal(["job.json", "plan.json", "shard-0.tally"], Names());
    }

    [Fact]
    public void Of_two_checkpoints_the_one_with_more_work_is_resumed()
    {
        var file = new TallyFile(new(Dir), "shard-0");
        var running = new RunningTally("shard", new(0, 1, 9), Tally.Empty);
        long Resumed() => Saver.Around(TimeSpan.Zero, told.Add, saver => file.Resume(new(0, 1, 9), saver).ResumedInnerSamples);
        void Draw(long chunk)
        {
            running.Add(chunk, new(10, [], []));
            file.Save(running);
        }

        Draw(0);
        using (File.Open(In("shard-0.part"), FileMode.Open, FileAccess.Read, FileShare.None)) Draw(1);
        Assert.Equal(20, Resumed());
        Draw(2);
        Assert.Equal(30, Resumed());
        Assert.Empty(told);

        // One that stays held is passed over.
        using var held = File.Open(In("shard-0.part"), FileMode.Open, FileAccess.Read, FileShare.None);
        Assert.Equal(20, Resumed());
        Assert.Contains("shard-0.part': another program", Assert.Single(told));
    }

    [Fact]
    public void A_journal_that_is_held_saves_its_entries_with_the_next()
    {
        Journal WithOneEntry(string directory)
        {
            var journal = new Journal(new(Directory.CreateDirectory(directory).FullName), "test", told.Add);
            journal.Add(1, to => to.Whole(10));
            return journal;
        }

        // A journal's file is named for its content.
        Assert.True(WithOneEntry(In("twin")).Save());
        var journal = WithOneEntry(Dir);
        var letGo = Hold(Path.GetFileName(Assert.Single(Directory.GetFiles(In("twin")))));
        Assert.False(journal.Save());
        letGo();
        journal.Add(2, to => to.Whole(20));
        Assert.True(journal.Save());
        Assert.Equal([10, 20], new[] { 1, 2 }.Select(key => new Journal(new(Dir), "test", told.Add).Find(key).Whole()));
    }

    [WindowsFact]
    public void A_held_file_that_has_the_same_bytes_is_as_good_as_written()
    {
        AtomicFile.Write(In("file"), [7]);
        using var held = File.OpenRead(In("file"));
        Assert.True(AtomicFile.TryWrite(In("file"), [7]));
        Assert.False(AtomicFile.TryWrite(In("file"), [8]));
    }

    [WindowsFact]
    public void A_batchs_order_may_be_open_in_a_spreadsheet()
    {
        var order = Batch.Start(Dir, new Tables.ToyTable(1000).Table, [Target.ValueAtRisk(0.95)]).Order;
        using var held = File.Open(order, FileMode.Open, FileAccess.ReadWrite, FileShare.Read);
        Assert.Equal(order, Batch.Open(Dir).Order);
    }

    /// <summary>Returns what lets the name go, and leaves no file.</summary>
    private Action Hold(string name)
    {
        if (!OperatingSystem.IsWindows()) return Directory.CreateDirectory(In(name)).Delete;
        return new FileStream(In(name), FileMode.Create, FileAccess.Write, FileShare.Read, 0, FileOptions.DeleteOnClose).Dispose;
    }
}
