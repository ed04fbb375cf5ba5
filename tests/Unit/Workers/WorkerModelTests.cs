using Mlmc;
using Mlmc.Workers;

namespace Unit.Workers;

public class WorkerModelTests
{
    [Theory]
    [InlineData("  python3\tworker.py  -v ", "python3|worker.py|-v")]
    [InlineData("""run 'my model.R' "a b"c '' d\ e""", "run|my model.R|a bc||d e")]
    [InlineData("""run "a\"b\\c\d" 'e\"f' \'""", """run|a"b\c\d|e\"f|'""")]
    [InlineData("run $HOME *.py ~ > out", "run|$HOME|*.py|~|>|out")]
    [InlineData("run \\\n a\\\nb c\\", "run|ab|c\\")]
    public void Commands_split_as_in_a_shell(string command, string words) =>
        Assert.Equal(words, string.Join('|', CommandWords.Split(command, windows: false)));

    [Fact]
    public void Windows_paths_keep_their_backslashes_and_apostrophes() =>
        Assert.Equal(
            [@"C:\Program Files\R\Rscript.exe", @"\\host\O'Brien\w.R", @"D:\out\"],
            CommandWords.Split(@"""C:\Program Files\R\Rscript.exe"" \\host\O'Brien\w.R ""D:\out\""", windows: true).ToArray());

    [Theory]
    [InlineData(" ", 1, "worker", "names no program")]
    [InlineData("\"\" x", 1, "worker", "names no program")]
    [InlineData("run \"x", 1, "worker", "never closes")]
    [InlineData("run\0", 1, "worker", "null character")]
    [InlineData("run", 0, "worker-timeout", "more than 0")]
    [InlineData("run", -0.001, "worker-timeout", "more than 0")]
    public void Bad_settings_are_named(string command, double seconds, string setting, string complaint)
    {
        var error = Assert.Throws<InvalidInputException>(() => WorkerModel.Create(command, TimeSpan.FromSeconds(seconds)));
        Assert.Equal(setting, Assert.Single(error.Faults).Setting);
        Assert.Contains(complaint, error.Message);
    }

    [Fact]
    public void A_model_starts_nothing_and_remembers_an_absolute_directory()
    {
        var model = WorkerModel.Create("no-such-program");
        Assert.Equal((TimeSpan.FromMinutes(10), Environment.CurrentDirectory), (model.Timeout, model.Directory));
        Assert.Equal(Path.Combine(Environment.CurrentDirectory, "alm"), WorkerModel.Create("run", directory: "alm").Directory);
        Assert.Throws<InvalidInputException>(() => WorkerModel.Create("run", directory: ""));
    }
}
