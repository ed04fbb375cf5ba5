using System.Runtime.Versioning;
using Mlmc.Workers;

namespace Unit.Jobs;

/// <summary>A worker's arguments may hold a password.</summary>
public sealed class SecretTests : Scratch
{
    private const string Secret = "hunter2", Run = "--var 0.9 --rmse 0.1 --seed 1";

    private static readonly string Worker = FakeWorker.Command($"gaussian --password {Secret}");

    [Theory]
    [InlineData("engine", "engine")]
    [InlineData("\"my tools/engine\" --password x", "my ...")]
    [InlineData("\"engine scott/x\"", "engine ...")]
    [InlineData("/usr/bin/env TOKEN=x KEY=y engine", "engine ...")]
    [InlineData("env -S \"TOKEN=x engine\"", "env ...")]
    [InlineData("TOKEN=x", "TOKEN=...")]
    [InlineData("\"engine --password x\"", "engine ...")]
    [InlineData("engine \"x", "engine ...")]
    public void Only_the_program_is_shown(string command, string shown) => Assert.Equal(shown, CommandWords.Shown(command));

    [Theory]
    [InlineData("run life", "WORKER")]
    [InlineData("run", "WORKER \"")]
    [InlineData("run", $"no-such-program {Secret}")]
    [InlineData("run", $"TOKEN={Secret} dotnet")]
    [InlineData("run", $"\"dotnet --password {Secret}\"")]
    [InlineData("run --verbose --worker-retries 1", "WORKER --lifetime 0")]
    [InlineData("run --rmse 1e-9", "WORKER")]
    [InlineData("plan", "WORKER")]
    [InlineData("", "WORKER")]
    public void No_message_shows_them(string line, string command)
    {
        var outcome = Mlmc(line, $"--worker={command.Replace("WORKER", Worker)}");
        Assert.InRange(outcome.Code, 1, 2);
        Assert.DoesNotContain(Secret, outcome.Error + outcome.Out);
    }

    [Fact]
    public void A_path_with_a_space_is_shown_whole_if_it_exists()
    {
        var program = Save("my tools/engine", "");
        Assert.Equal($"{program} ...", CommandWords.Shown($"\"{program}\" --password x"));
    }

    [Theory]
    [InlineData("", $"engine --password {Secret}")]
    [InlineData("check", $"engine --password {Secret}")]
    [InlineData("run", $"engine --password {Secret}")]
    [InlineData("run", $"engine scott/{Secret}")]
    [InlineData("run life", $"engine --password {Secret}")]
    [InlineData("run --worker", $"\"engine scott/{Secret}\"")]
    [InlineData("run --worker engine", $"scott/{Secret}")]
    [InlineData("run --worker engine", $"-p{Secret}")]
    [InlineData("check --worker engine", $"scott/{Secret}")]
    public void A_forgotten_flag_or_a_misplaced_quote_shows_none(string line, string word)
    {
        var outcome = Mlmc(line, word);
        Assert.InRange(outcome.Code, 1, 2);
        Assert.DoesNotContain(Secret, outcome.Error + outcome.Out);
    }

    [Fact]
    public void Nor_does_the_check_or_a_job_that_was_made_otherwise()
    {
        Succeed($"prepare {Run} --shards 1 --job", Dir, "--worker", Worker);
        var table = Save("table.csv", "a\n" + string.Concat(Enumerable.Range(0, 200).Select(row => $"{row % 97}.5\n")));
        Outcome[] refusals =
        [
            Mlmc("check --worker", Worker.Replace("gaussian", "sums")),
            Mlmc($"run {Run} --job", Dir, "--worker", $"{Worker}2"),
            Mlmc($"run {Run} --job", Dir, "--worker", Worker, "--table", table),
        ];
        Assert.Equal([1, 2, 2], refusals.Select(one => one.Code));
        Assert.All(refusals, one => Assert.DoesNotContain(Secret, one.Error + one.Out));
    }

    [UnixFact]
    [UnsupportedOSPlatform("windows")]
    public void Every_file_that_holds_them_is_a_jobs_and_is_private()
    {
        string Under(string name) => Path.Combine(Root, name);
        Succeed($"run {Run} --job", Dir, "--out", Under("run"), $"--worker=env TOKEN={Secret} {Worker}");
        Succeed("merge --save", Dir, "--out", Under("merge"));
        Succeed("pilot --var 0.9 --budget 1e5 --out", Under("pilot"), "--worker", Worker);
        Mlmc("run --rmse 1e-10 --job", Under("refused"), "--worker", Worker).AssertFails(2, "out of reach");
        Assert.Contains("--worker &#39;dotnet ...&#39;", File.ReadAllText(Under("pilot/report.html")));
        var files = Directory.GetFiles(Root, "*", SearchOption.AllDirectories);
        var holding = Array.FindAll(files, path => File.ReadAllText(path).Contains(Secret));
        Assert.Equal([In("job.json"), In("plan.json"), Under("refused/refused.json")], holding.Order());
        Assert.All(holding, path => Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(path)));
    }
}
