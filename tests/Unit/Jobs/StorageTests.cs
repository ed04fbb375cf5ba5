using System.Reflection;
using System.Text.Json;
using Mlmc;
using Mlmc.Methods.Pool;
using Mlmc.Planning;
using Mlmc.Proposals;
using Mlmc.Samples;
using Mlmc.Sampling;
using Mlmc.Steps;
using Mlmc.Storage;
using Mlmc.Tallies;

namespace Unit.Jobs;

public sealed class StorageTests : Scratch
{
    /// <summary>A new field must be stored, or compared, before its count here is raised.</summary>
    [Theory]
    [InlineData(typeof(Plan), 17)]
    [InlineData(typeof(PilotDecision), 8)]
    [InlineData(typeof(Objective), 2)]
    [InlineData(typeof(Findings), 9)]
    [InlineData(typeof(PayoffFindings), 4)]
    [InlineData(typeof(PointMass), 3)]
    [InlineData(typeof(Proposal), 5)]
    [InlineData(typeof(Component), 6)]
    [InlineData(typeof(PlanBasis), 4)]
    [InlineData(typeof(WeightLimit), 3)]
    [InlineData(typeof(Constants), 7)]
    [InlineData(typeof(PlanOptions), 7)]
    [InlineData(typeof(SampleRequest), 11)]
    [InlineData(typeof(BlockMeans), 6)]
    [InlineData(typeof(KeptChunk), 5)]
    [InlineData(typeof(PoolTraining), 5)]
    [InlineData(typeof(ScenarioPool), 4)]
    [InlineData(typeof(ScenarioDetails), 3)]
    [InlineData(typeof(StableBinSums), 10)]
    [InlineData(typeof(Replication), 5)]
    public void A_job_knows_every_field_of(Type type, int fields) =>
        Assert.Equal(fields, type.GetFields(BindingFlags.Instance | BindingFlags.NonPublic).Length);

    [Fact]
    public void Numbers_come_back_exactly()
    {
        double[] numbers = [-0.0, 0.1 + 0.2, double.Epsilon, double.MaxValue, double.NegativeInfinity, double.NaN];
        long[] wholes = [0, -1, 63, 64, long.MinValue, long.MaxValue];
        var from = new Unpacker(Packer.Pack(to =>
        {
            to.Numbers(numbers);
            to.List(wholes, to.Whole);
        }));
        var text = StoredJson.Indented(new ModelProbe("", [.. numbers]), StoredJson.Default.ModelProbe);
        var json = JsonSerializer.Deserialize(text, StoredJson.Default.ModelProbe).Losses.ToArray();
        Assert.All([from.Numbers(), json], read =>
            Assert.Equal(numbers.Select(BitConverter.DoubleToInt64Bits), read.Select(BitConverter.DoubleToInt64Bits)));
        Assert.Equal(wholes, from.List(from.Whole));
    }

    [Fact]
    public void A_frozen_run_comes_back_whole_with_its_own_chunks()
    {
        var plan = Plan.ByHand(4, [100, 50]).ThrowIfFail();
        var decision = new PilotDecision(plan, Goal.Rmse(0.1), "Why.", 7, 8.5)
        {
            Findings = new() { Noiseless = true, PathsForMode = 3, Atom = new(1, 2, 3) },
        };
        ImmutableArray<ChunkRange> cuts = [new(0, 0, 10, 3), new(1, 0, 10, 5), new(0, 10, 100, 7), new(1, 10, 50, 9)];
        Objective objective = new([Target.Cdf(1), Target.Cdf(2)], null);
        var text = StoredStage.TextOf([new(3, 1, decision, new Chunking(new(plan, [Target.Cdf(2)]), cuts))], objective);
        var read = Assert.Single(StoredStage.Read(text, objective, 1, earlierStages: 3));
        Assert.Equal((3, Target.Cdf(2)), (read.Number, Assert.Single(read.Targets)));
        Assert.Equal(decision, read.Decision);
        Assert.Equal(cuts.ToArray(), read.Chunking.Ranges.ToArray());
    }

    [Fact]
    public void A_share_lists_what_is_left_whatever_the_order_of_finishing()
    {
        var left = Enumerable.Range(0, 40).Select(at => 5 + (3L * at)).ToList();
        var (share, random) = (new ChunkProgress(5, 3, 40), new Random(1));
        while (left.Count > 0)
        {
            var chunk = left[random.Next(left.Count)];
            left.Remove(chunk);
            share = share.With(chunk);
            Assert.Equal(left, Enumerable.Range(0, (int)share.Left).Select(at => share.ChunkLeft(at)));
        }

        Assert.Empty(share.Ahead);
    }

    [Fact]
    public void A_journal_keeps_few_files()
    {
        var folder = new Folder(Directory.CreateDirectory(Dir).FullName);
        var journal = new Journal(folder, "test", Assert.Fail);
        foreach (var key in Enumerable.Range(0, 100))
        {
            journal.Add(key, to => to.Whole(-key));
            journal.Save();
            Assert.InRange(Names().Length, 1, 7);
        }

        journal = new(folder, "test", Assert.Fail);
        Assert.All(Enumerable.Range(0, 100), key => Assert.Equal(-key, journal.Find(key).Whole()));
    }

    [Fact]
    public void A_slower_twin_never_replaces_more_work_with_less()
    {
        var folder = new Folder(Directory.CreateDirectory(Dir).FullName);
        var file = new TallyFile(folder, "shard-0");
        RunningTally Open() => Saver.Around(TimeSpan.Zero, Assert.Fail, saver =>
        {
            var (progress, tally) = file.Resume(new(0, 1, 3), saver).Snapshot();
            return new RunningTally("twin", progress, tally);
        });
        void Draw(RunningTally running, params long[] chunks)
        {
            Array.ForEach(chunks, chunk => running.Add(chunk, new(10, [], [])));
            file.Save(running);
        }

        var (fast, slow) = (Open(), Open());
        Draw(fast, 0, 2);
        Draw(slow, 0);
        Assert.Equal((20, 1), (Open().ResumedInnerSamples, Open().AtStart.ChunkLeft(0)));
        Draw(fast, 1);
        Draw(slow, 1);
        Assert.Equal(30, Open().ResumedInnerSamples);
    }

    [Fact]
    public void A_save_that_fails_stops_the_work()
    {
        var missing = In("file");
        Assert.Throws<RunFailedException>(() => Saver.Around(TimeSpan.Zero, Assert.Fail, saver =>
        {
            Until(() =>
            {
                saver.Soon("file", () => AtomicFile.Write(missing, [1]));
                return false;
            });
            return 0;
        }));
    }
}
