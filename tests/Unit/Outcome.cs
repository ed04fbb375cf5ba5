using System.Text;
using System.Text.Json.Nodes;
using Mlmc.Commands;

namespace Unit;

/// <summary>What the command did.</summary>
internal sealed record Outcome(int Code, string Out, string Error)
{
    public JsonObject Json
    {
        get
        {
            Assert.True(Code == 0, Error);
            return JsonNode.Parse(Out).AsObject();
        }
    }

    public string[] Warnings => [.. Json["warnings"].AsArray().Select(warning => (string)warning["code"])];

    public long Resumed => (long)Json["resumedInnerSamples"];

    public long InnerSamples => (long)Json["innerSamples"];

    /// <summary>All of the JSON that must not depend on how the work was done.</summary>
    public string Bits
    {
        get
        {
            var json = Json;
            json.Remove("seconds");
            json.Remove("resumedInnerSamples");
            return json.ToJsonString();
        }
    }

    /// <summary>Runs it in this process. Splits the line at spaces. The further words may hold some.</summary>
    public static Outcome Of(string line, IEnumerable<string> words, string input = "")
    {
        using StringWriter output = new(), error = new();
        var terminal = new Terminal(output, error, () => new MemoryStream(Encoding.UTF8.GetBytes(input)), false, default);
        var code = Cli.Run([.. line.Split(' ', StringSplitOptions.RemoveEmptyEntries), .. words], terminal);
        return new(code, output.ToString(), error.ToString());
    }

    /// <summary>Estimates from losses on standard input.</summary>
    public static Outcome Estimate(string input, string flags) => Of($"estimate - --values losses --json {flags}", [], input);

    public double Number(string field, int target = 0) => (double)Json["estimates"][target][field];

    public void AssertFails(int code, params string[] parts)
    {
        Assert.Equal((code, ""), (Code, Out));
        Assert.All(parts, part => Assert.True(Error.Contains(part, StringComparison.Ordinal), Error));
    }

    /// <summary>Five standard errors and the bias allowance, in an interval that reaches no further than stated.</summary>
    public void AssertNear(double exact, double halfWidth)
    {
        Assert.InRange(Math.Abs(Number("value") - exact), 0, (5 * Number("standardError")) + Number("biasAllowance"));
        Assert.InRange((Number("high") - Number("low")) / 2, 0, halfWidth);
    }
}
