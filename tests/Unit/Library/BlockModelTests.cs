using System.Text;
using System.Text.Json.Nodes;
using MathNet.Numerics.Distributions;
using Mlmc;
using Mlmc.Commands;
using Unit.Estimation;
using Unit.Jobs;
using Unit.Tables;

namespace Unit.Library;

/// <summary>A function from scenarios to block means, in this process or in the command's parent.</summary>
public sealed class BlockModelTests : Scratch
{
    private const string Greeting = """{"name": "mine", "outerDimension": 1, "maxPaths": 100000, "outputs": []}""";

    private static readonly BlockModel Gaussian = BlockModel.Create(1, asked => Means(asked, row => asked.Scenarios[row, 0]));

    [Fact]
    public void It_gets_the_same_answer_on_any_threads()
    {
        var result = Gaussian.Estimate(Toy.Var, Goal.Rmse(0.02), 1, new() { Threads = 1 });
        result.Estimates[0].AssertNear(Toy.Quantile, 0.02);
        Assert.Equal(result, Gaussian.Estimate(Toy.Var, Goal.Rmse(0.02), 1, new() { Threads = 3 }));
    }

    [Fact]
    public void Its_outputs_are_read_in_their_order()
    {
        static double[,,] Lines(BlockRequest asked)
        {
            var (total, lines) = (Means(asked, row => asked.Scenarios[row, 0]), new double[asked.Count, asked.Blocks, 2]);
            for (var at = 0; at < lines.Length; at++)
            {
                var (row, block) = Math.DivRem(at / 2, asked.Blocks);
                lines[row, block, at % 2] = (0.25 + (0.5 * (at % 2))) * total[row, block];
            }

            return lines;
        }

        var found =
            BlockModel.CreateMany(1, Lines, ["small", "large"], maxPaths: 5000).Estimate(Toy.Es, Goal.Rmse(0.02), 1).Estimates[0];
        found.AssertNear(Toy.Shortfall, 0.02);
        Assert.Equal(0.75 * found.Value, found.Contributions[1].Value, 1e-6);
    }

    [Fact]
    public void On_a_table_it_gets_the_rows_factors_and_names()
    {
        var toy = new ToyTable(1000);
        double Loss(BlockRequest asked, int row)
        {
            Assert.Equal(toy.Rows[int.Parse(asked.Names[row], null) - 1][1], asked.Scenarios[row, 1]);
            return ToyTable.Loss(asked.Scenarios[row, 0], asked.Scenarios[row, 1]);
        }

        var model = BlockModel.Create(2, asked => Means(asked, row => Loss(asked, row))).OnTable(toy.Table);
        model.Estimate(Target.ValueAtRisk(0.95), Goal.Rmse(0.05), 1)
            .Estimates[0].AssertNear(toy.Losses.Order().ElementAt(949), 0.05);
        Assert.Contains("number of factors", Assert.Throws<InvalidInputException>(() => Gaussian.OnTable(toy.Table)).Message);
    }

    [Fact]
    public void A_job_refuses_a_changed_function()
    {
        Gaussian.Estimate(Toy.Var, null, 1, new() { Job = Dir });
        var changed = BlockModel.Create(1, asked => Means(asked, row => 1.01 * asked.Scenarios[row, 0]));
        Assert.Contains("no longer",
            Assert.Throws<InvalidInputException>(() => changed.Estimate(Toy.Var, null, 1, new() { Job = Dir })).Message);
    }

    [Fact]
    public void A_faulty_function_is_named()
    {
        static RunFailedException Failure(Func<BlockRequest, double[,]> means) =>
            Assert.Throws<RunFailedException>(() => BlockModel.Create(1, means, "mine").Estimate(Toy.Var, null, 1));
        Assert.Matches(@"'mine' returned 1 x 1 means, and must return \d+ x \d+", Failure(_ => new double[1, 1]).Message);
        Assert.Contains("returned null", Failure(_ => null).Message);
        Assert.Contains("returned NaN for row 1", Failure(asked => Means(asked, _ => double.NaN)).Message);
        Assert.IsType<TimeoutException>(Failure(_ => throw new TimeoutException()).InnerException);
        Assert.Contains(
            "ignores the seed", Failure(asked => Means(asked.Count, asked.Blocks, asked.BlockPaths, 1, _ => 0)).Message);
        Assert.Throws<InvalidInputException>(() => BlockModel.Create(-1, _ => null));
    }

    [Fact]
    public void The_commands_parent_gives_what_the_same_function_does()
    {
        var model = BlockModel.Create(1, asked => Means(asked, row => asked.Scenarios[row, 0]), maxPaths: 100_000);
        var served = Served("run --var 0.995 --rmse 0.02 --seed 1 --json --worker -", Greeting);
        Assert.Equal(model.Estimate(Toy.Var, Goal.Rmse(0.02), 1).Value, served.Number("value"));
    }

    [Fact]
    public void The_parent_serves_variants_and_tables()
    {
        const string Shifted = """{"name": "shifted", "outerDimension": 1, "maxPaths": 100000, "outputs": ["all"]}""";
        var change =
            Served("compare --var 0.9 --seed 1 --json --worker - --against-worker -", Greeting, Shifted).Json["changes"][0];
        Assert.Equal(("shifted", 1), ((string)change["variant"], Math.Round((double)change["value"], 6)));

        var toy = new ToyTable(1000);
        Served($"run --var 0.95 --rmse 0.05 --seed 1 --json --worker - --table {Save("table.csv", toy.Csv)}", Greeting)
            .AssertNear(toy.Rows.Select(row => row[0]).Order().ElementAt(949), 3.5 * 0.05);
    }

    [Theory]
    [InlineData("", "Expected a greeting on standard input, but it ended.")]
    [InlineData("hello", "as JSON on one line")]
    [InlineData("{}", "a field is missing or wrong")]
    [InlineData(Greeting, "Expected a reply on standard input, but it ended.")]
    [InlineData(Greeting + "\n{\"error\": \"no curve\"}", "no curve")]
    [InlineData(Greeting + "\n{\"means\": \"AAAA\"}", "but got 3")]
    public void A_parent_that_breaks_the_protocol_ends_the_run(string input, string message)
    {
        var outcome = Outcome.Of("run --worker -", [], input);
        Assert.Equal(1, outcome.Code);
        Assert.Contains(message, outcome.Error);
    }

    private static double[,] Means(BlockRequest asked, Func<int, double> loss) =>
        Means(asked.Count, asked.Blocks, asked.BlockPaths, asked.Seed32, loss);

    private static double[,] Means(int rows, int blocks, long paths, int seed, Func<int, double> loss)
    {
        var (random, means) = (new MathNet.Numerics.Random.MersenneTwister(seed), new double[rows, blocks]);
        for (var at = 0; at < means.Length; at++)
            means[at / blocks, at % blocks] = loss(at / blocks) + Normal.Sample(random, 0, 1 / Math.Sqrt(paths));
        return means;
    }

    private static Outcome Served(string line, params string[] greetings)
    {
        using Parent parent = new(greetings);
        using StringWriter error = new();
        var code = Cli.Run(line.Split(' '), new(parent, error, () => parent.Replies, false, default));
        return new(code, parent.ToString(), error.ToString());
    }

    /// <summary>Answers each request as it is flushed. A scenario's loss is its first number, plus the worker's own.</summary>
    private sealed class Parent : StringWriter
    {
        public Parent(string[] greetings) => Array.ForEach(greetings, Send);

        public MemoryStream Replies { get; } = new();

        public override void Flush()
        {
            if (ToString() is not ['\x1e', .. var line]) return;
            GetStringBuilder().Clear();
            var asked = JsonNode.Parse(line);
            var (outer, rows) = (Convert.FromBase64String((string)asked["outer"]), (int)asked["rows"]);
            var means = Means(
                rows, (int)asked["blocks"], (long)asked["paths"], (int)((long)asked["seed"] & int.MaxValue),
                row => BitConverter.ToDouble(outer, outer.Length / rows * row) + (int)asked["worker"]);
            var bytes = means.Cast<double>().SelectMany(BitConverter.GetBytes).ToArray();
            Send($$"""{"means": "{{Convert.ToBase64String(bytes)}}"}""");
        }

        private void Send(string line)
        {
            var read = Replies.Position;
            Replies.Seek(0, SeekOrigin.End);
            Replies.Write(Encoding.UTF8.GetBytes(line + "\n"));
            Replies.Position = read;
        }
    }
}
