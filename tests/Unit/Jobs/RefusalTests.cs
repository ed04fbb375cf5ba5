namespace Unit.Jobs;

public sealed class RefusalTests : Scratch
{
    [Theory]
    [InlineData("--seed 1", "--seed 2", "seed '1', not '2'")]
    [InlineData("gaussian", "life", "model 'gaussian', not 'life'.")]
    [InlineData("--cdf 2", "--es 0.9", "targets 'cdf 2', not 'es 0.9'")]
    [InlineData("4e5", "3e5", "goal 'budget 400000', not 'budget 300000'")]
    [InlineData("--c1 0.5", "--c1 0.5000000000000001", "constants")]
    [InlineData("--seed 1", "--tau 1", "tau '0', not '1'")]
    [InlineData("--seed 1", "--method mlmc --inner sobol", "method 'auto', not 'mlmc'; inner 'auto', not 'sobol'")]
    [InlineData("--seed 1", "--differences standard", "differences")]
    [InlineData("--seed 1", "--planner closed-form --k-min 4", "planner 'default', not 'closed-form'; k-min")]
    public void A_different_run_is_refused_by_name(string old, string changed, string message)
    {
        Succeed($"prepare {Kept} --shards 2 --job", Dir);
        Mlmc($"run {Kept.Replace(old, changed)} --job", Dir).AssertFails(2, message);
        Assert.Equal(["job.json", "plan.json"], Names());
    }

    [Fact]
    public void Other_parameters_shards_and_kinds_of_job_are_refused()
    {
        var life = Kept.Replace("gaussian", "life");
        Succeed($"prepare {life} --set volatility=0.3 --shards 2 --job", Dir);
        Mlmc($"run {life} --set volatility=0.4 --job", Dir).AssertFails(2, "with parameter volatility '0.3', not '0.4'.");
        Mlmc($"prepare {life} --set volatility=0.3 --shards 3 --job", Dir).AssertFails(2, "shards '2', not '3'");
        Mlmc("study life --job", Dir).AssertFails(2, "kind 'run', not 'study'");
    }

    [Fact]
    public void A_different_study_is_refused_and_a_study_has_no_shards()
    {
        const string Study = "study gaussian --method nested --replications 2 --budget";
        Succeed($"{Study} 1e4 --job", Dir);
        Mlmc($"{Study} 2e4 --job", Dir).AssertFails(2, "case 1's goal");
        Mlmc("merge", Dir).AssertFails(2, "is a study");
    }

    [Theory]
    [InlineData("notes.txt", "mine")]
    [InlineData("job.json", "{\"format\": 1, \"name\": \"nightly\"}")]
    [InlineData("job.json", "[]")]
    public void A_directory_that_is_not_ours_is_left_alone(string name, string text)
    {
        Directory.CreateDirectory(Dir);
        File.WriteAllText(In(name), text);
        Mlmc($"run {Kept} --job", Dir).AssertFails(2, "aren't a job's");
        Mlmc($"run {Kept} --job", In(name)).AssertFails(2, "must be a directory");
        Mlmc("merge", Dir).AssertFails(2, "no job");
        Assert.Equal((name, text), (Assert.Single(Names()), File.ReadAllText(In(name))));
    }

    [Theory]
    [InlineData("gaussian", "", true)]
    [InlineData("gaussian", "--seed 5", true)]
    [InlineData("gaussian", "--seed 6", false)]
    [InlineData("gaussian --set inner-sd=2", "--seed 5", false)]
    public void A_refused_plan_leaves_its_pilot_to_a_mended_command_on_the_same_model_and_seed(
        string model, string seed, bool resumes)
    {
        Mlmc("run gaussian --rmse 1e-10 --seed 5 --job", Dir).AssertFails(2, "out of reach");
        Mlmc("run gaussian --rmse 1e-11 --job", Dir).AssertFails(2, "out of reach");
        var mended = Succeed($"run {model} --rmse 0.05 {seed} --json --job", Dir);
        Assert.Equal(resumes, mended.Resumed >= 4096 * 4);
        Assert.Equal(Succeed($"run {model} --rmse 0.05 {(seed == "" ? "--seed 5" : seed)} --json").Bits, mended.Bits);
        Assert.Equal(["job.json", "plan.json", "shard-0.tally"], Names());
    }

    [Theory]
    [InlineData("--cdf 0 --rmse 1% --budget 2000")]
    [InlineData("--rmse 0.01% --budget 2e5")]
    public void A_merge_knows_of_a_goal_that_its_limit_ruled_out(string goal)
    {
        Succeed($"prepare gaussian {goal} --seed 1 --shards 1 --job", Dir);
        RunShards(Dir, 0);
        var merged = Succeed("merge --json", Dir);
        Assert.Contains("goal-missed", merged.Warnings);
        Assert.Equal(Succeed($"run gaussian {goal} --seed 1 --json").Bits, merged.Bits);
    }

    [Fact]
    public void A_directory_with_only_a_killed_writers_draft_is_taken_and_swept()
    {
        Directory.CreateDirectory(Dir);
        File.WriteAllText(In(".mlmc-1.tmp"), "{");
        File.SetLastWriteTimeUtc(In(".mlmc-1.tmp"), DateTime.UtcNow.AddDays(-1));
        Succeed($"run {Kept} --job", Dir);
        Assert.Equal(["job.json", "plan.json", "shard-0.tally"], Names());
    }

    [Theory]
    [InlineData("shard DIR 2", "from 0 to 1")]
    [InlineData("shard DIR one", "'one' is not a shard")]
    [InlineData("shard DIR 0 --threads 0", "--threads '0'")]
    [InlineData("shard DIR 0 --save-every -1", "--save-every '-1'")]
    [InlineData("merge DIR/none", "no job")]
    [InlineData("prepare --job DIR", "--shards N")]
    [InlineData("prepare --job DIR --shards 0", "--shards '0'")]
    [InlineData("run --save-every 1", "only with --job")]
    [InlineData("submit DIR -- --array=1-2", "can't be passed")]
    [InlineData("submit DIR script.sh", "not a flag of sbatch")]
    public void Mistakes_exit_with_2(string line, string message)
    {
        Succeed($"prepare {Kept} --shards 2 --job", Dir);
        var words = line.Split(' ').Select(word => word.Replace("DIR", Dir)).ToArray();
        Mlmc(words[0], words[1..]).AssertFails(2, message);
    }
}
