using Mlmc.Commands;
using Unit.Jobs;

namespace Unit.Commands;

/// <summary>The command among awkward streams and directories.</summary>
public sealed class SurroundingsTests : Scratch
{
    [Fact]
    public void A_report_may_go_inside_the_job_that_makes_it()
    {
        string[] places = ["--job", Dir, "--out", In("reports/first")];
        var first = Succeed($"run {Kept} --json", places);
        Assert.True(File.Exists(In("reports/first/report.html")));
        Assert.Equal(first.Bits, Succeed($"run {Kept} --json", places).Bits);
    }

    [Fact]
    public void A_file_deep_in_a_directory_still_keeps_a_job_out()
    {
        File.WriteAllText(Path.Combine(Directory.CreateDirectory(In("notes")).FullName, "mine.txt"), "");
        Mlmc($"run {Kept} --job", Dir).AssertFails(2, "aren't a job's");
    }

    /// <summary>The command never looks at its rehearsal, so nothing else would show that it fails.</summary>
    [Fact]
    public void The_rehearsal_gets_as_far_as_printing_a_result()
    {
        using var printed = new StringWriter();
        WarmUp.Run(printed);
        Assert.Contains("ES 99%", printed.ToString());
    }

    [Fact]
    public void A_full_log_changes_no_exit_code()
    {
        using var log = new FullDisk();
        var terminal = new Terminal(TextWriter.Null, log, () => Stream.Null, false, default);
        Assert.Equal(Cli.BadInput, Cli.Run(["run", "lief"], terminal));
        Assert.Equal(Cli.Done, Cli.Run(["run", .. Kept.Split(' '), "--out", Dir], terminal));
    }

    [Fact]
    public void A_command_that_is_left_behind_still_says_that_it_was_interrupted()
    {
        using var log = new StringWriter();
        Cli.Abandon(new(TextWriter.Null, log, () => Stream.Null, false, default));
        Assert.Equal("mlmc: interrupted.", log.ToString().TrimEnd());
    }

    private sealed class FullDisk : StringWriter
    {
        public override void WriteLine(string? value) => throw new IOException("No space left on device");
    }
}
