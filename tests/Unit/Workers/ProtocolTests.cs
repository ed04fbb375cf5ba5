using System.Text;
using System.Text.Json;
using Mlmc;
using Mlmc.Requests;
using Mlmc.Workers;

namespace Unit.Workers;

public class ProtocolTests
{
    private static readonly InnerRequest TwoByTwo = new(new(1, 0, 3), 40, 2, [0.3, -2.9, -1.2, 0.1], 2, 32, 0, 1);
    private static readonly WorkerRequest Seventh = new(TwoByTwo, 0, 2, Seed: 7);

    [Fact]
    public void A_request_has_a_row_a_scenario_and_the_paths_of_one_block()
    {
        using var line = new MemoryStream();
        using (var json = new Utf8JsonWriter(line))
            Seventh.WriteTo(json, outerDimension: 2);
        Assert.Equal(
            """{"id":7,"seed":7,"blocks":2,"paths":16,"outer":[[0.3,-1.2],[-2.9,0.1]],"seed32":7}""",
            Encoding.UTF8.GetString(line.ToArray()));
    }

    [Fact]
    public void Seeds_fit_a_double_and_ids_fit_an_int()
    {
        var batch = Assert.Single(WorkerRequest.Split(TwoByTwo, new("w", 2, long.MaxValue), (_, _) => ulong.MaxValue));
        Assert.Equal(((1L << 53) - 1, int.MaxValue, int.MaxValue), (batch.Seed, batch.Seed32, batch.Id));
    }

    [Fact]
    public void No_id_is_given_twice_even_once_the_memory_is_full()
    {
        var ids = new RequestIds(mostRemembered: 4);
        Assert.Equal([7, 1, 0, 2, 3, 4, 5, 6, 8], new[] { 7, 1, 7, 0, 9, 9, 3, 1, 7 }.Select(ids.Take));
    }

    [Theory]
    [InlineData(1, 1, "1")]
    [InlineData(1, 1, "[1]")]
    [InlineData(2, 1, "[1, 2]")]
    [InlineData(2, 1, "[[1, 2]]")]
    [InlineData(1, 2, "[1, 2]")]
    [InlineData(1, 2, "[[1], [2]]")]
    [InlineData(2, 2, "[[[1], [3]], [[2], [4]]]")]
    [InlineData(2, 2, "[[[1, 3]], [[2, 4]]]")]
    public void Dimensions_of_length_one_may_come_and_go(int rows, int blocks, string means) => Assert.Equal(
        Enumerable.Range(1, rows * blocks).Select(number => (double)number),
        Read($$"""{"id": [7], "error": {}, "means": {{means}}}""", rows, blocks));

    [Theory]
    [InlineData(3, 2, "[[1, 2, 3], [4, 5, 6]]", "Transpose")]
    [InlineData(3, 2, "[1, 2, 3, 4, 5, 6]", "an array of 2 finite")]
    [InlineData(3, 2, "[[1, 2], [3, 4, 5], [6]]", "row 2")]
    [InlineData(3, 1, "[1, \"NA\", 3]", "row 2")]
    public void A_shape_that_could_be_misread_is_refused(int rows, int blocks, string means, string explanation) =>
        Assert.Contains(explanation, Assert.Throws<RunFailedException>(
            () => Read($$"""{"id": 7, "means": {{means}}}""", rows, blocks)).Message);

    [Fact]
    public void A_request_too_long_for_a_line_is_split() =>
        Assert.Equal(
            [(1000, 40L), (1000, 1040L)],
            WorkerRequest.Split(TwoByTwo with { Scenarios = 2000 }, new("w", 1000, long.MaxValue), (_, first) => (ulong)first)
                .Select(batch => (batch.Rows, batch.Seed)));

    [Theory]
    [InlineData("""{"id": 7, "means": [[1, 2], [3, 4]]}""")]
    [InlineData("""{"means": [[1.0, 2e0], [3, 4]], "log": {"id": 8, "means": []}, "error": null, "id": 7.0}""")]
    public void Means_are_stored_block_by_block(string reply) => Assert.Equal([1, 3, 2, 4], Read(reply));

    [Theory]
    [InlineData("""{"id": 7, "means": [[1, 2], [3, NaN]]}""", "(level 3, scenario 41, seed 7), but got '[3, NaN]'")]
    [InlineData("""{"id": 7, "means": [[-Infinity, 2], [3, 4]]}""", "scenario 40, seed 7), but got '[-Infinity, 2]'")]
    [InlineData("""{"id": 7, "means": [[1, null], [3, 4]]}""", "scenario 40, seed 7), but got '[1, null]'")]
    [InlineData("""{"id": 7, "means": [[1, 2], [1e999, 4]]}""", "scenario 41, seed 7), but got '[1e999, 4]'")]
    [InlineData("""{"id": 7, "means": [[1, "NA"], [3, 4]]}""", "2 finite number(s) for row 1")]
    [InlineData("""{"id": 7, "means": [[1, 2], [3]]}""", "but got '[3]'")]
    [InlineData("""{"id": 7, "means": [[1, 2, 3], [3, 4]]}""", "but got '[1, 2, 3]'")]
    [InlineData("""{"id": 7, "means": [1, 2]}""", "an array of 2 finite")]
    [InlineData("""{"id": 7, "means": [[1, 2]]}""", "2 row(s) of means")]
    [InlineData("""{"id": 7, "means": [[1, 2], [3, 4], [5, 6]]}""", "to end after 2 row(s)")]
    [InlineData("""{"id": 7}""", "an array of rows")]
    [InlineData("""{"id": 8, "means": []}""", "\"id\": 7 in the reply to request 7 (level 3, scenarios 40 to 41")]
    [InlineData("""{"means": [[1, 2], [3, 4]]}""", "\"id\": 7")]
    [InlineData("""{"id": 7, "means": null, "error": "caf\u00e9\nshut"}""", "the error 'café shut'")]
    [InlineData("""{"id": [7], "error": ["no licence"]}""", "the error 'no licence'")]
    [InlineData("""{"error": {"code": 5}}""", """the error '{"code": 5}'""")]
    [InlineData("""{"id": 7, "means": [[1, 2], [3, 4]]} done""", "JSON object")]
    [InlineData("[1] 0.5", "JSON object")]
    public void A_bad_reply_is_explained(string reply, string explanation) =>
        Assert.Contains(explanation, Assert.Throws<RunFailedException>(() => Read(reply)).Message);

    [Theory]
    [InlineData("""{"protocol": 1, "name": "alm", "outerDimension": 2, "x": []}""", "alm", 2, long.MaxValue)]
    [InlineData("""{"protocol": 1.0, "outerDimension": 0.0, "maxPaths": 1e+06}""", "worker", 0, 1_000_000)]
    [InlineData("""{"protocol": [1], "name": ["r"], "outerDimension": [2], "maxPaths": {}}""", "r", 2, long.MaxValue)]
    public void Greetings_are_read(string line, string name, int outerDimension, long maxPaths) =>
        Assert.Equal(new(name, outerDimension, maxPaths), Greeting.Parse(Encoding.UTF8.GetBytes(line)));

    [Theory]
    [InlineData("""{"protocol": 2, "outerDimension": 1}""", "\"protocol\": 1")]
    [InlineData("""{"protocol": 1}""", "\"outerDimension\"")]
    [InlineData("""{"protocol": 1, "outerDimension": -1}""", "\"outerDimension\"")]
    [InlineData("""{"protocol": 1, "outerDimension": 1.5}""", "\"outerDimension\"")]
    [InlineData("""{"protocol": 1, "outerDimension": 65537}""", "\"outerDimension\"")]
    [InlineData("""{"protocol": 1, "outerDimension": 1, "maxPaths": 0}""", "\"maxPaths\"")]
    [InlineData("""{"protocol": 1, "outerDimension": 1, "name": 5}""", "a string for \"name\"")]
    [InlineData("[1]", "JSON object")]
    public void A_bad_greeting_is_explained_and_quoted(string line, string expected)
    {
        var message = Assert.Throws<RunFailedException>(() => Greeting.Parse(Encoding.UTF8.GetBytes(line))).Message;
        Assert.Contains(expected, message[..message.IndexOf($", but got '{line}'", StringComparison.Ordinal)]);
    }

    [Fact]
    public void A_line_may_reach_the_limit_but_not_pass_it()
    {
        var lines = new LineReader(new MemoryStream("12345678\n123456789\n"u8.ToArray()), maxLineBytes: 8);
        Assert.Equal(8, lines.Read()?.Length);
        Assert.Contains("at most 8 bytes", Assert.Throws<RunFailedException>(() => lines.Read()).Message);
    }

    private static double[] Read(string reply, int rows = 2, int blocks = 2)
    {
        var means = new double[rows * blocks];
        Reply.Read(Encoding.UTF8.GetBytes(reply), new(TwoByTwo with { Scenarios = rows, Blocks = blocks }, 0, rows, 7), means);
        return means;
    }
}
