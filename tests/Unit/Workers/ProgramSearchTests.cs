using System.Text;
using Mlmc;
using Mlmc.Reports;
using Mlmc.Workers;
using Unit.Jobs;

namespace Unit.Workers;

/// <summary>Where a worker's program is found, and where and how it starts.</summary>
public sealed class ProgramSearchTests : Scratch
{
    private const string Settings = "--var 0.9 --budget 5e4 --seed 1 --shards 1";

    [Theory]
    [InlineData("eng", "work/eng.cmd bin/eng.exe", "work/eng.cmd")]
    [InlineData("eng", "work/eng work/eng.js bin/eng.cmd bin/eng.exe", "bin/eng.exe")]
    [InlineData("eng.v2", "bin/eng.v2.bat", "bin/eng.v2.bat")]
    [InlineData("eng.cmd", "work/eng.cmd.exe bin/eng.cmd", "bin/eng.cmd")]
    [InlineData("tools/eng", "work/tools/eng.cmd bin/tools/eng.exe", "work/tools/eng.cmd")]
    public void Windows_adds_the_endings_of_programs_in_the_order_of_its_prompt(string program, string files, string found)
    {
        foreach (var file in files.Split(' ')) Save(file, "");
        var search = new ProgramSearch($"\"{Path.Combine(Root, "bin")}\"", ".JS;.EXE;.BAT;.CMD");
        Assert.Equal(Path.GetFullPath(found, Root), search.Find(program, Path.Combine(Root, "work")));
    }

    [UnixFact]
    public void A_file_that_cannot_run_hides_no_program_on_the_path()
    {
        var (work, program) = (Path.GetDirectoryName(Save("work/eng", "")), SaveScript("bin/eng", ""));
        Assert.Equal(program, new ProgramSearch(Path.GetDirectoryName(program), null).Find("eng", work));
    }

    [UnixFact]
    public void A_shard_finds_a_bare_name_in_the_jobs_directory_and_not_in_its_own()
    {
        SaveScript("work/eng", $"exec {FakeWorker.Command()}");
        SaveScript("other/eng", "exit 7");
        Assert.Equal(0, From("work", $"prepare {Settings} --worker eng --job ../job").Code);
        var shard = From("other", "shard ../job 0");
        Assert.True(shard.Code == 0, shard.Error);
        File.Delete(Path.Combine(Root, "work", "eng"));
        From("other", "shard ../job 0").AssertFails(1, "'eng' is neither in");
    }

    [UnixFact]
    public void A_second_prepare_gives_the_shards_its_directory_and_its_patience()
    {
        SaveScript("work/eng", $"exec {FakeWorker.Command()}");
        const string Prepare = $"prepare {Settings} --worker ./eng --job ../job";
        Assert.Equal(0, From("work", $"{Prepare} --worker-timeout 100").Code);
        Directory.Move(Path.Combine(Root, "work"), Path.Combine(Root, "moved"));
        Mlmc("shard", Dir, "0").AssertFails(1, "no such directory", "'mlmc prepare' again");

        var again = From("moved", $"{Prepare} --worker-timeout 200 --worker-retries 3");
        Assert.Matches(@"moved,\s+with\s+--worker-timeout\s+200\s+and\s+--worker-retries\s+3", again.Out);
        var worker = Job.Open(Dir).Home.Manifest.Worker;
        Assert.Equal((200, 3), (worker.Timeout.TotalSeconds, worker.Retries));
        RunShards(Dir, 0);
        Assert.Empty(Job.Open(Dir).UnfinishedShards());
    }

    [WindowsFact]
    public void A_batch_file_echoes_nothing_and_its_arguments_stay_text()
    {
        const string Log = "a&b ^(c)!";
        var work = Path.GetDirectoryName(Save("my work/eng.cmd", $"{FakeWorker.Command()} %*\r\n"));
        WorkerModel.Create($"eng --log \"{Log}\"", directory: work).Estimate(Target.Cdf(0), Goal.Budget(2e4), 1);
        Assert.True(File.Exists(Path.Combine(work, Log)));
    }

    [Theory]
    [InlineData(@"C:\Users\Ann\alm>python worker.py", "'@echo off'")]
    [InlineData(@"Loading C:\tables -> done", "belongs on standard error")]
    public void An_echoed_command_gets_its_own_hint(string line, string hint) =>
        Assert.Contains(hint, Assert.Throws<RunFailedException>(() => Greeting.Parse(Encoding.UTF8.GetBytes(line))).Message);

    [Theory]
    [InlineData(@"C:\jobs\life", @"C:\jobs\life")]
    [InlineData("99.5%", "99.5%")]
    [InlineData("", "\"\"")]
    [InlineData("it's a&b", "\"it's a&b\"")]
    [InlineData(@"D:\my out\", @"""D:\my out\\""")]
    [InlineData(@"""a b\"" & c", @"""""""a b\\"""" & c""")]
    [InlineData("%PATH%", "\"\"%\"PATH%\"")]
    public void A_word_is_quoted_for_the_command_prompt(string word, string quoted)
    {
        Assert.Equal(quoted, CommandPrompt.Line(word));
        Assert.Equal(OperatingSystem.IsWindows() ? quoted : Quoted.ForShell(word), Quoted.ForPrompt(word));
    }

    [Fact]
    public void A_line_break_never_reaches_a_batch_file() =>
        Assert.Throws<RunFailedException>(() => CommandPrompt.Running("eng.cmd", ["a\nb"]));

    private Outcome From(string folder, string line) =>
        Await(Start(["sh", "-c", "cd \"$0\" && exec \"$@\"", Path.Combine(Root, folder), .. Launcher, .. line.Split(' ')]));
}
