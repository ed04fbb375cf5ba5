namespace Unit.Commands;

public class IdleFlagTests
{
    private const string Constants = "--c1 0.5 --v1 0.05 --sigma2 0.03";
    private const string Study = "study gaussian --budget 1e4 --replications 2 --seed 1";

    [Theory]
    [InlineData($"plan {Constants} --budget 1e5 --k-min 4", "--k-min")]
    [InlineData($"plan {Constants} --budget 1e5 --k-min 4 --planner closed-form", "")]
    [InlineData("run gaussian --budget 1e5 --seed 1 --k-min 4", "--k-min")]
    [InlineData("run gaussian --budget 1e5 --seed 1 --method tail --differences standard", "--differences")]
    [InlineData("run life --budget 1e5 --seed 1 --differences standard", "--differences")]
    [InlineData("run gaussian --budget 1e5 --seed 1 --method ml2r --differences standard", "")]
    [InlineData($"pilot gaussian --budget 1e5 --seed 1 {Constants}", "--c1, --v1, --sigma2")]
    [InlineData("pilot gaussian --budget 1e5 --seed 1 --differences standard", "")]
    [InlineData($"{Study} --k-min 4 --method ml2r", "--k-min")]
    [InlineData($"{Study} --k-min 4 --method ml2r,ml2r-closed-form", "")]
    [InlineData("run life --budget 1e5 --seed 1 --set volatility=0.1 --set volatility=0.2", "'volatility=0.2'")]
    [InlineData("models life --set volatility=0.1 --set volatility=0.2", "--set")]
    [InlineData("models life --set volatility=0.1", "")]
    public void A_flag_with_no_effect_gets_one_line_and_the_command_goes_on(string line, string flag)
    {
        var outcome = Outcome.Of(line, []);
        var told = outcome.Error.Split('\n').Where(text => text.Contains("effect")).ToArray();
        Assert.Equal((0, flag is "" ? 0 : 1), (outcome.Code, told.Length));
        Assert.All(told, text => Assert.Contains(flag, text));
    }
}
