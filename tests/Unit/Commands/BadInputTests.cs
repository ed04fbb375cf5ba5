namespace Unit.Commands;

public class BadInputTests
{
    private const string Constants = "--c1 0.025 --v1 0.01 --sigma2 0.005";

    [Theory]
    [InlineData("run life --rmse -1e-4", "--rmse '-1e-4'", "above 0")]
    [InlineData("run life --rmse NaN", "--rmse 'NaN'", "finite")]
    [InlineData("run life --rmse 0,5", "--rmse '0,5'", "a number")]
    [InlineData("run life --var 1.5", "--var '1.5'", "between 0 and 1")]
    [InlineData("run life --es 150%", "--es '150%'", "between 0 and 1")]
    [InlineData("run life --cdf 1e999", "--cdf '1e999'", "finite")]
    [InlineData("run lief", "model 'lief'", "life, gaussian")]
    [InlineData("run life --set speed=3", "--set 'speed=3'", "volatility")]
    [InlineData("run life --set volatility", "--set 'volatility'", "NAME=VALUE")]
    [InlineData("run life --rmse 0%", "--rmse '0%'", "above 0")]
    [InlineData("run life --rmse half%", "--rmse 'half%'", "such as 5 or 0.5%")]
    [InlineData("study life --rmse 1 --budget 1e6", "--rmse '1'", "--budget '1e6'")]
    [InlineData("run life --budget 0.5", "--budget '0.5'", "one scenario")]
    [InlineData("run life --budget 50 --tau 100", "--budget '50'", "at least 101")]
    [InlineData("run life --budget 1e16", "--budget '1e16'", "1e15")]
    [InlineData("run life --tau -1", "--tau '-1'", "0 or more")]
    [InlineData("run life --method fast", "--method 'fast'", "auto, tail, ml2r, mlmc, nested")]
    [InlineData("run life --threads 0", "--threads '0'", "from 1")]
    [InlineData("run life --seed 1.5", "--seed '1.5'", "whole number")]
    [InlineData("run life --c1 0.1", "--c1 '0.1'", "--v1 and --sigma2")]
    [InlineData("run life --method nested --planner closed-form", "--planner 'closed-form'", "ml2r and mlmc")]
    [InlineData("run life --method tail --budget 5e3", "--method 'tail'", "budget is too small")]
    [InlineData("run life --worker engine", "--worker 'engine'", "one or the other")]
    [InlineData("run life --vra 0.9", "'--vra'", "--var")]
    [InlineData("run --vra", "'--vra'", "--var")]
    [InlineData("run life --rmse", "--rmse", "mlmc run --help")]
    [InlineData("run life --out --json", "--out needs a value", "--out=--json")]
    [InlineData("run life --out= --json", "--out needs a value", "--out=--json")]
    [InlineData("run life --job --jsno", "--job needs a value", "'--jsno'")]
    [InlineData("run life --title --seed=1", "--title needs a value", "'--seed'")]
    [InlineData("run life --set --verbose", "--set needs a value", "'--verbose'")]
    [InlineData("run life --out -h", "--out needs a value", "'-h'")]
    [InlineData("batch status b --out --json", "--out needs a value", "'--json'")]
    [InlineData("submit job --max-jobs -- --time=5", "--max-jobs needs a value", "'--'")]
    [InlineData("walk", "'walk'", "run, compare")]
    [InlineData($"run life --cdf 250 --rmse 1e-9 {Constants}", "--rmse '1e-9'", "1e15")]
    [InlineData("plan --rmse 1e-4", "--c1", "mlmc pilot")]
    [InlineData($"plan {Constants}", "--rmse", "--budget")]
    [InlineData($"plan {Constants} --rmse 1e-4 --method tail", "--method 'tail'", "ml2r")]
    [InlineData($"plan {Constants} --rmse 1e-4 --tau auto", "--tau 'auto'", "a number")]
    [InlineData($"plan {Constants} --rmse 1e-12", "--rmse '1e-12'", "a plan may cost at most 4e18")]
    [InlineData($"run life --cdf 250 --rmse 1e-12 {Constants}", "--rmse '1e-12'", "a run may cost at most 1e15")]
    [InlineData("pilot life --budget 100", "--budget '100'", "too small for a pilot")]
    [InlineData("study life --method slow", "--method 'slow'", "ml2r-closed-form")]
    [InlineData("study life --var 0.9 --es 0.9 --reference 3", "--reference", "each target")]
    public void One_sentence_names_the_flag_quotes_the_value_and_says_what_is_allowed(string line, string named, string allowed)
    {
        var outcome = Outcome.Of(line, []);
        outcome.AssertFails(2, named, allowed);
        Assert.Single(outcome.Error.TrimEnd().Split('\n'));
    }

    [Fact]
    public void A_value_may_start_with_dashes_if_it_is_no_flag_or_is_joined_to_its_own()
    {
        var json = Outcome.Of("run gaussian --cdf -1 --budget 1e3 --seed -5 --json --unit=--odd --title", ["-- Q4 --"]).Json;
        Assert.Equal(("-5", "--odd", "-- Q4 --"), ((string)json["seed"], (string)json["unit"], (string)json["title"]));
    }

    [Fact]
    public void Several_mistakes_are_told_at_once() =>
        Outcome.Of("run life --rmse -1 --tau -2 --threads 0", []).AssertFails(2, "--rmse '-1'", "--tau '-2'", "--threads '0'");

    [Theory]
    [InlineData("run life --out", "this is not a path")]
    [InlineData("estimate --values losses", "there is no such file")]
    public void An_empty_path_is_refused_in_plain_words(string line, string reason) =>
        Outcome.Of(line, [""]).AssertFails(2, reason);

    [Fact]
    public void Control_characters_never_reach_the_terminal()
    {
        var outcome = Outcome.Of("run", ["\e[2Jlife\a"]);
        outcome.AssertFails(2, @"\u001b[2Jlife\u0007");
        Assert.DoesNotContain('\e', outcome.Error);
    }

    [Fact]
    public void A_folder_that_cannot_take_a_report_is_refused_before_the_run() =>
        Outcome.Of("run life --budget 1e14 --out", [typeof(BadInputTests).Assembly.Location])
            .AssertFails(2, "--out", "written to");
}
