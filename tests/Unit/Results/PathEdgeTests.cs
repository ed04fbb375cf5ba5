using static System.FormattableString;
using static Unit.Results.Reading;

namespace Unit.Results;

/// <summary>Where no header says which columns are paths, one that holds something else is never taken for a path.</summary>
public class PathEdgeTests
{
    private static readonly double[][] Scenarios = Simulated.Paths(200, 4, seed: 1);

    // In a line, {0} is the paths, {1} the row's number, {2} a number that comes back, and {3} a small fraction.
    [Theory]
    [InlineData("", "{2},{0}", "column1")]
    [InlineData("", "{1},2026,{0}", "column2")]
    [InlineData("", "{1},{3},{0}", "column2")]
    [InlineData("", "{0},{3}", "column5")]
    [InlineData("V1,V2,V3,V4,V5\n", "{0},{3}", "V5")]
    public void A_column_that_is_unlike_the_paths_stops_the_run(string header, string line, string column)
    {
        Assert.Contains($"--ignore-columns {column}.", Refusal(Text(header, line), Wide));
        AssertClean(Read(Text(header, line), Wide with { IgnoreColumns = [column] }));
    }

    [Theory]
    [InlineData("", "{0},EUR")]
    [InlineData(",0,1,2,3,4\n", "{1},{1},{0}")]
    [InlineData(",1,2,3,4\n", ",{0}")]
    [InlineData("scenario,V1,V2,V3,V4,V5\n", "{1},{1},{0}")]
    public void A_counter_and_a_constant_word_are_harmless(string header, string line) =>
        AssertClean(Read(Text(header, line), Wide));

    [Fact]
    public void A_path_that_is_headed_Column1_is_not_taken_for_the_first_column() =>
        AssertClean(Read(Text(",Column1,Column2,Column3,Column4\n", "{1},{0}"), Wide));

    [Fact]
    public void A_shared_path_that_seldom_pays_is_a_path()
    {
        double[] shocks = [2.5, -0.3, 0.2, -0.8];
        var rows = Scenarios.Select(paths => shocks.Select(shock => Invariant($"{Math.Max(0, -paths[0] - shock):F5}")));
        var text = string.Concat(rows.Select((cells, j) => $"S{j},{string.Join(',', cells)}\n"));
        Assert.Equal(4, Read("scenario,V1,V2,V3,V4\n" + text, Wide).Paths);
    }

    private static void AssertClean(Mlmc.Reading.ScenarioHalves found)
    {
        var clean = Read(Text("", "{0}"), Wide);
        AssertHalves(clean.First, clean.Second, found);
    }

    private static string Text(string header, string line) => header + string.Concat(Scenarios.Select((paths, j) => string.Format(
        null, line + "\n", string.Join(',', paths.Select(value => Invariant($"{value:F5}"))), j + 1, j % 50, $"0.00{j % 7}1")));
}
