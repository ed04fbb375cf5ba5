using System.Text.Json.Nodes;
using Mlmc;

namespace Unit.Planning;

/// <summary>A separate brute-force program made the fixture. Its budget rows are the paper's two τ tables.</summary>
public class ReferencePlanTests
{
    private static readonly JsonNode Reference =
        JsonNode.Parse(File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "Fixtures", "plans.json")));

    public static TheoryData<string, int> RowsOf(string table)
    {
        var rows = new TheoryData<string, int>();
        for (var row = 0; row < Reference[table].AsArray().Count; row++) rows.Add(table, row);
        return rows;
    }

    [Theory]
    [MemberData(nameof(RowsOf), "byRmse")]
    [MemberData(nameof(RowsOf), "byBudget")]
    public void The_command_gives_the_reference_plan(string table, int index)
    {
        var row = Reference[table][index];
        var (expected, actual) = (row["plan"], PlanFor(row));
        Assert.Equal(((long)expected["K"], (int)expected["R"]), ((long)actual["K"], (int)actual["R"]));
        foreach (var field in new[] { "epsilon", "J", "cost" }) AssertClose((double)expected[field], (double)actual[field]);
        AssertClose(expected["q"], actual["q"].AsArray().Select(share => (double)share));
    }

    [Theory]
    [MemberData(nameof(RowsOf), "weights")]
    public void The_library_gives_the_reference_weights(string table, int index)
    {
        var row = Reference[table][index];
        AssertClose(row["w"], Weights.Extrapolation((double)row["alpha"], (int)row["R"]));
        AssertClose(row["W"], Weights.OfLevels((double)row["alpha"], (int)row["R"]));
    }

    [Theory]
    [MemberData(nameof(RowsOf), "cardano")]
    public void The_library_gives_the_reference_root(string table, int index)
    {
        var row = Reference[table][index];
        AssertClose((double)row["K"], Cardano.Root((double)row["c1"], (double)row["epsilon"], (double)row["tau"]));
    }

    private static JsonNode PlanFor(JsonNode row)
    {
        (string Name, JsonNode Value)[] flags =
        [
            .. row["constants"].AsObject().Select(constant => (constant.Key, constant.Value)),
            ("method", row["method"]),
            ("planner", row["planner"]),
            ("tau", row["tau"]),
            ("k-min", row["kMin"]),
            row["budget"] is { } budget ? ("budget", budget) : ("rmse", row["plan"]["epsilon"]),
        ];
        var words = flags.Where(flag => flag.Value is not null).SelectMany(flag => new[] { $"--{flag.Name}", $"{flag.Value}" });
        return Outcome.Of("plan --json", words).Json["plan"];
    }

    private static void AssertClose(JsonNode expected, IEnumerable<double> actual)
    {
        Assert.Equal(expected.AsArray().Count, actual.Count());
        foreach (var (wanted, found) in expected.AsArray().Zip(actual)) AssertClose((double)wanted, found);
    }

    private static void AssertClose(double expected, double actual) => Assert.Equal(expected, actual, 1e-6 * Math.Abs(expected));
}
