using System.Text.Json.Nodes;
using Mlmc;

namespace Unit.Workers;

/// <summary>The check before a run, and the command that does it alone, against real processes.</summary>
public sealed class WorkerCheckTests : Jobs.Scratch
{
    private const string Run = "run --var 0.995 --rmse 0.05 --seed 3";

    private string Log => Path.Combine(Root, "requests");

    private JsonNode[] Requests => [.. File.ReadLines(Log).Select(line => JsonNode.Parse(line))];

    private long PathsAsked => Requests.Sum(one => one["outer"].AsArray().Count * (long)one["blocks"] * (long)one["paths"]);

    [Theory]
    [InlineData("shared-paths", "shared-paths", "share their inner paths")]
    [InlineData("shared-paths --max-paths 100", "shared-paths", "share their inner paths")]
    [InlineData("shared-paths --max-paths 8", "shared-paths", "share their inner paths")]
    [InlineData("fixed-set", "shared-paths ignored-seed", "ignores the seed")]
    [InlineData("equal-blocks", "copied-blocks", "blocks are copies")]
    [InlineData("seeded-at-start", "ignored-seed", "ignores the seed")]
    [InlineData("filled-by-columns", "repeated-gaps", "land in the wrong rows")]
    [InlineData("sums", "sums", "sums in place of means")]
    [InlineData("small", "coarse-rounding", "rounded to 4 decimal")]
    public void A_defect_is_named_before_anything_is_spent(string mode, string codes, string cause)
    {
        With("run --var 0.995 --rmse 3e-6 --seed 3", mode).AssertFails(1, cause);
        Assert.InRange(PathsAsked, 1, 20_000);

        var check = With("check --json", mode);
        var json = JsonNode.Parse(check.Out);
        Assert.Equal((1, false), (check.Code, (bool)json["sound"]));
        Assert.Equal(codes, string.Join(' ', json["defects"].AsArray().Select(defect => (string)defect["code"])));
        Assert.Contains(cause, check.Error);
    }

    [Fact]
    public void Means_in_the_wrong_rows_are_found_under_heavy_noise() =>
        With(Run, "filled-by-columns --inner-sd 2").AssertFails(1, "land in the wrong rows");

    [Theory]
    [InlineData("pilot")]
    [InlineData("run --tau auto")]
    [InlineData("study --reference 2.5 --replications 2")]
    public void Every_kind_of_run_is_checked(string line) => With(line, "equal-blocks").AssertFails(1, "blocks are copies");

    [Fact]
    public void A_sample_of_a_plan_is_checked()
    {
        var plan = Plan.ByHand(2, [100], new() { Method = Method.Nested }).ThrowIfFail();
        var model = WorkerModel.Create(FakeWorker.Command("sums"));
        Assert.Contains("sums", Assert.Throws<RunFailedException>(() => model.Sample(plan, [Target.Cdf(0)], 1)).Message);
    }

    [Fact]
    public void A_refused_job_leaves_its_directory_to_the_mended_worker()
    {
        With("prepare --shards 2 --job", "shared-paths", Dir).AssertFails(1, "share their inner paths");
        Assert.Equal(0, With("prepare --shards 2 --rmse 0.1 --job", "gaussian", Dir).Code);
    }

    [Fact]
    public void Rounding_is_judged_against_the_goal()
    {
        With("run --var 0.9 --rmse 0.05 --seed 1 --json", "two-decimals").AssertNear(1.2815515655, 3.5 * 0.05);
        With("run --var 0.9 --rmse 0.001 --seed 1", "two-decimals").AssertFails(1, "rounded to 2 decimal", "0.001");

        With("run --var 0.995 --seed 1", "small").AssertFails(1, "the default goal");

        // Half a step is 2% of the spread, which is too much only for the error that the pilot settles on.
        With("run --var 0.9 --seed 1", "smallish").AssertFails(1, "rounded to 4 decimal", "that is wanted");
    }

    [Theory]
    [InlineData("gaussian", "")]
    [InlineData("gaussian --outer-dimension 0", "")]
    [InlineData("gaussian --max-paths 50", "")]
    [InlineData("gaussian --inner-sd 0", "no-noise")]
    [InlineData("entropy", "unrepeatable")]
    public void A_sound_worker_passes_and_is_timed(string mode, string notes)
    {
        var json = With("check --json", mode).Json;
        Assert.Equal(notes, string.Join(' ', json["notes"].AsArray().Select(note => (string)note["code"])));
        Assert.All(["callSeconds", "scenarioSeconds", "pathSeconds", "tau"], field => Assert.True((double)json[field] >= 0));
        Assert.True((bool)json["sound"]);
        Assert.True((double)json["callSeconds"] + (double)json["scenarioSeconds"] + (double)json["pathSeconds"] > 0);
    }

    [Fact]
    public void The_tau_that_the_check_advises_is_accepted()
    {
        var advice = With("check", "gaussian").Out.Split('\n').Single(line => line.Contains("--tau")).Split("with ")[1].Trim();
        var tau = Mlmc($"plan --c1 0.5 --v1 0.05 --sigma2 0.03 --rmse 0.01 --json {advice}").Json["plan"]["tau"];
        Assert.Equal(advice, $"--tau {tau}");
    }

    [Fact]
    public void The_check_is_small_and_uncounted_and_ids_are_unique()
    {
        const long Check = 5376;
        var counted = With($"{Run} --json --threads 1", "gaussian").InnerSamples;
        Assert.Equal(counted + Check, PathsAsked);
        Assert.Equal(Requests.Length, Requests.DistinctBy(request => (int)request["id"]).Count());
        Assert.All(Requests, request => Assert.InRange((long)request["seed32"], 0, int.MaxValue));
    }

    [Theory]
    [InlineData("sapply")]
    [InlineData("lapply")]
    [InlineData("boxed")]
    public void The_shapes_of_R_give_the_same_result(string mode)
    {
        const string Line = "run --method ml2r --var 0.9 --rmse 0.1 --seed 1 --json";
        Assert.Equal(With(Line, "gaussian").Bits, With(Line, mode).Bits);
    }

    [Fact]
    public void A_seed_that_is_too_large_leads_to_seed32_which_works()
    {
        With(Run, "narrow-seed").AssertFails(1, "seed32");
        With($"{Run} --json", "seed32").AssertNear(2.5758293035, 3.5 * 0.05);
    }

    private Outcome With(string line, string mode, params string[] more) =>
        Mlmc(line, [.. more, "--worker", FakeWorker.Command($"{mode} --log \"{Log}\"")]);
}
