namespace Unit.Jobs;

public sealed class DamageTests : Scratch
{
    [Theory]
    [InlineData("shard-1.tally", 1)]
    [InlineData("opening.tally", 0)]
    public void A_bad_tally_is_named_and_drawn_again(string name, int shard)
    {
        var expected = Finish(Dir, Binned);
        var other = Path.Combine(Root, "other");
        Finish(other, Binned.Replace("--seed 1", "--seed 2"));
        var good = File.ReadAllBytes(In(name));
        (byte[] Bytes, string Verdict)[] spoiled =
        [
            ([], "damaged"),
            (good[..^1], "damaged"),
            ([.. good, 0], "damaged"),
            (Flipped(good, 9), "damaged"),
            (Flipped(good, good.Length / 2), "damaged"),
            (File.ReadAllBytes(Path.Combine(other, name)), "from another job"),
            (File.ReadAllBytes(In("shard-2.tally")), "from another job"),
        ];
        foreach (var (at, (bytes, verdict)) in spoiled.Index())
        {
            File.WriteAllBytes(In(name), bytes);
            Mlmc("merge", Dir).AssertFails(1, $"shard {shard} is {verdict}");
            if (at % 2 == 0) RunShards(Dir, shard);
            else Assert.Equal(expected, Mlmc($"run {Binned} --json --job", Dir).Bits);
            Assert.Equal(good, File.ReadAllBytes(In(name)));
        }
    }

    [Theory]
    [InlineData("plan.json")]
    [InlineData("grid.bin")]
    public void A_bad_plan_is_an_error_and_preparing_again_keeps_the_shards(string name)
    {
        var expected = Finish(Dir, Binned);
        var other = Path.Combine(Root, "other");
        Succeed($"prepare {Binned.Replace("--seed 1", "--seed 2")} --shards 3 --job", other);
        var good = File.ReadAllBytes(In(name));
        foreach (var bytes in new[] { good[..100], Flipped(good, good.Length / 2), File.ReadAllBytes(Path.Combine(other, name)) })
        {
            File.WriteAllBytes(In(name), bytes);
            Mlmc("merge", Dir).AssertFails(1, name);
            Mlmc("shard", Dir, "0").AssertFails(1, name);
            Succeed($"prepare {Binned} --shards 3 --job", Dir);
            Assert.Equal(expected, Mlmc("merge --json", Dir).Bits);
        }
    }

    [Fact]
    public void An_altered_or_later_job_file_stops_everything()
    {
        Finish(Dir, Kept);
        var (good, names) = (File.ReadAllText(In("job.json")), Names());
        foreach (var (text, code, message) in new[]
        {
            (good.Replace("\"seed\": \"1\"", "\"seed\": \"2\""), 1, "damaged"),
            (good[..5], 1, "damaged"),
            (good.Replace("\"format\": 1", "\"format\": 2"), 2, "later version"),
        })
        {
            File.WriteAllText(In("job.json"), text);
            Mlmc("merge", Dir).AssertFails(code, message);
            Mlmc($"run {Kept} --job", Dir).AssertFails(code, message);
            Assert.Equal(names, Names());
        }
    }

    [Fact]
    public void Merge_names_the_missing_shards()
    {
        Succeed($"prepare {Kept} --shards 4 --job", Dir);
        RunShards(Dir, 1);
        Mlmc("merge --save", Dir).AssertFails(1, "shards 0, 2, 3 are missing");
        Assert.DoesNotContain("result.json", Names());
    }

    [Fact]
    public void A_damaged_journal_is_computed_again()
    {
        const string Study = "study gaussian --method nested --replications 3 --budget 1e4 --json --job";
        var expected = Mlmc(Study, Dir).Bits;
        foreach (var log in Directory.GetFiles(Dir, "*.log")) File.WriteAllBytes(log, Flipped(File.ReadAllBytes(log), 30));
        var again = Mlmc(Study, Dir);
        Assert.Equal((expected, 0), (again.Bits, again.Resumed));
    }

    /// <summary>A limit on the size of files fails a write halfway, as a full disk does, and needs no privileges.</summary>
    [UnixFact]
    public void A_full_disk_is_a_clear_error_and_harms_nothing()
    {
        Succeed($"prepare {Binned} --shards 2 --job", Dir);
        RunShards(Dir, 0);
        var names = Names();

        // With W^X, the runtime itself maps a large file.
        var full = Await(Start(
            ["sh", "-c", "trap '' XFSZ; ulimit -f 8; exec \"$@\"", "sh", .. Launcher, "shard", Dir, "1"],
            ("DOTNET_EnableWriteXorExecute", "0")));
        full.AssertFails(1, "Can't save");
        Assert.DoesNotContain("   at ", full.Error);
        Assert.Equal(names, Names());
        RunShards(Dir, 1);
        Assert.Equal(Mlmc($"run {Binned} --json").Bits, Mlmc("merge --json", Dir).Bits);
    }

    private static byte[] Flipped(byte[] bytes, int at) => [.. bytes[..at], (byte)(bytes[at] ^ 1), .. bytes[(at + 1)..]];

    private static string Finish(string directory, string run)
    {
        Succeed($"prepare {run} --shards 3 --job", directory);
        RunShards(directory, 0, 1, 2);
        return Mlmc("merge --json", directory).Bits;
    }
}
