using MathNet.Numerics.Distributions;
using Mlmc;
using Mlmc.Vetting;

namespace Unit.Workers;

/// <summary>The judging alone, on the answers of engines that are simulated here.</summary>
public class VettingTests
{
    private const int Trials = 40;

    private static readonly Target Var = Target.ValueAtRisk(0.995);

    /// <summary>Each gives a path's loss from the scenario's normal and the path's own.</summary>
    private static readonly Dictionary<string, Func<double, double, double>> Payoffs = new()
    {
        ["plain"] = (x, z) => x + z,
        ["no mean"] = (_, z) => z,
        ["sign from the scenario"] = (x, z) => x + (Math.Sin(40 * x) * z),
        ["digital"] = (x, z) => x + z > 1 ? 1 : 0,
        ["rare"] = (_, z) => z > 2.2 ? 1000 : 0,
        ["whole"] = (x, z) => 16 * Math.Round(3 * (x + z)),
        ["cents"] = (x, z) => Math.Round(0.05 * (x + z), 2),
        ["noise in a tail"] = (x, z) => x > 1.5 ? x + z : x,
        ["heavy"] = (x, z) => x + Math.Exp(3 * z),
        ["very rare"] = (_, z) => z > 3.5 ? 1 : 0,
        ["no noise"] = (x, _) => x,
        ["whole with no noise"] = (x, _) => Math.Round(x),
        ["zero"] = (_, _) => 0,
    };

    private delegate double Block(Func<double, double> payoff, int seed, int row, int block, int paths);

    public static TheoryData<string> AllPayoffs => [.. Payoffs.Keys];

    public static TheoryData<string> NoisyPayoffs => [.. Payoffs.Keys.TakeWhile(name => name != "very rare")];

    [Theory]
    [MemberData(nameof(AllPayoffs))]
    public void A_sound_engine_is_never_accused(string payoff)
    {
        Block[] engines = [Sound, Antithetic, Stratified];
        var verdicts = from engine in engines
                       from drawsScenarios in new[] { false, true }
                       from trial in Enumerable.Range(0, Trials)
                       select Judge(payoff, engine, trial, drawsScenarios);
        Assert.Empty(verdicts.SelectMany(verdict => verdict.DefectsFor(Var, Goal.Rmse(1e-12))));
    }

    [Theory]
    [MemberData(nameof(NoisyPayoffs))]
    public void An_engine_may_draw_more_paths_than_it_is_asked_for(string payoff) =>
        AssertSpares(payoff, (f, seed, row, block, paths) => Sound(f, seed, row, block, Math.Max(paths, 16)));

    [Theory]
    [InlineData(0.1)]
    [InlineData(0.3)]
    [InlineData(0.5)]
    [InlineData(1)]
    public void Rounding_of_the_size_of_the_noise_is_no_other_defect(double noise) =>
        AssertSpares("no mean", (f, seed, row, block, paths) => Math.Round(7.3 + (noise * Sound(f, seed, row, block, paths))));

    [Theory]
    [MemberData(nameof(NoisyPayoffs))]
    public void Shared_paths_are_found_under_any_payoff(string payoff) =>
        AssertFinds("shared-paths", payoff, (f, seed, _, block, paths) => Sound(f, seed, 0, block, paths));

    [Fact]
    public void Paths_are_found_to_be_shared_in_part() => AssertFinds("shared-paths", "plain", (f, seed, row, block, paths) =>
        (1.5 * Sound(f, seed, -1, block, paths)) + Sound(f, seed, row, block, paths));

    [Theory]
    [MemberData(nameof(NoisyPayoffs))]
    public void Copied_blocks_are_found_under_any_payoff(string payoff) =>
        AssertFinds("copied-blocks", payoff, (f, seed, row, _, paths) => Sound(f, seed, row, 0, paths));

    [Fact]
    public void Blocks_are_found_to_be_copied_in_part() => AssertFinds("copied-blocks", "plain", (f, seed, row, block, paths) =>
        Sound(f, seed, row, -2, paths) + Sound(f, seed, row, block, paths));

    [Fact]
    public void Running_means_are_found_to_be_copies() => AssertFinds(
        "copied-blocks", "plain", (f, seed, row, block, paths) => Sound(f, seed, row, 0, (block + 1) * paths));

    [Fact]
    public void Copied_blocks_are_found_where_the_engine_draws_the_scenarios() => AssertFinds(
        "copied-blocks", "plain", (f, seed, row, _, paths) => Sound(z => f(3 * z), seed, row, 0, paths), drawsScenarios: true);

    /// <summary>The seeds of a check may happen to give that risk nearly the same mean, so a few trials miss it.</summary>
    [Theory]
    [InlineData(false, 1)]
    [InlineData(true, 0)]
    public void One_risk_that_every_row_and_block_shares_is_found(bool drawsScenarios, double ownNoise)
    {
        double Engine(Func<double, double> f, int seed, int row, int block, int paths) =>
            Sound(z => f(2 * z), seed, -1, 0, paths) + (ownNoise * Sound(z => z, seed, row, block, paths));
        var found = Enumerable.Range(0, Trials).Count(trial => !Judge("plain", Engine, trial, drawsScenarios).Defects.IsEmpty);
        Assert.InRange(found, 0.8 * Trials, Trials);
    }

    [Theory]
    [InlineData("plain")]
    [InlineData("digital")]
    [InlineData("heavy")]
    public void An_engine_may_draw_a_part_of_each_scenario_itself(string payoff) =>
        AssertSpares(payoff, (f, seed, row, block, paths) => Gauss(seed, row, -2, 0) + Sound(f, seed, row, block, paths));

    [Theory]
    [MemberData(nameof(NoisyPayoffs))]
    public void An_ignored_seed_is_found_under_any_payoff(string payoff) =>
        AssertFinds("ignored-seed", payoff, (f, _, row, block, paths) => Sound(f, 0, row, block, paths));

    [Fact]
    public void One_fixed_block_does_not_pass_for_no_noise() =>
        AssertFinds("ignored-seed", "plain", (f, _, _, _, paths) => Sound(f, 0, 0, 0, paths));

    [Theory]
    [InlineData(3)]
    [InlineData(1.2)]
    public void Noise_that_ignores_the_seed_in_part_is_found(double size) =>
        AssertFinds("repeated-gaps", "plain", (f, seed, row, block, paths) =>
            (size * Sound(f, 0, row, block, paths)) + Sound(f, seed, row, block, paths));

    [Theory]
    [InlineData("plain")]
    [InlineData("no mean")]
    [InlineData("digital")]
    [InlineData("no noise")]
    public void Sums_are_found(string payoff) =>
        AssertFinds("sums", payoff, (f, seed, row, block, paths) => paths * Sound(f, seed, row, block, paths));

    [Fact]
    public void A_sum_beside_a_large_constant_is_found() => AssertFinds(
        "drifting-means", "plain", (f, seed, row, block, paths) => 1000 - (paths * Sound(f, seed, row, block, paths)));

    [Theory]
    [InlineData("F1", 0, "1 decimal")]
    [InlineData("F4", 0, "4 decimal")]
    [InlineData("E3", 1000, "4 significant")]
    [InlineData("", 1e6, "single precision")]
    public void Rounding_is_named(string format, double offset, string name)
    {
        var culture = System.Globalization.CultureInfo.InvariantCulture;
        double Rounded(double mean) => format is "" ? (float)mean : double.Parse(mean.ToString(format, culture), culture);
        var verdict = Judge("plain", (f, seed, row, block, paths) => Rounded(offset + Sound(f, seed, row, block, paths)), 0);
        Assert.Contains(name, Assert.Single(verdict.DefectsFor(Var, Goal.Rmse(1e-6))).Message);
    }

    [Fact]
    public void Rounding_is_a_defect_only_beside_a_finer_goal()
    {
        var verdict = Judge("plain", (f, seed, row, block, paths) => Math.Round(Sound(f, seed, row, block, paths), 2), 0);
        (Target Target, Goal Fine, Goal Coarse)[] cases =
        [
            (Var, Goal.Rmse(0.004), Goal.Rmse(0.006)),
            (Var, Goal.Budget(1e8), Goal.Budget(1e5)),
            (Target.Cdf(0), Goal.Rmse(0.0005), Goal.Rmse(0.005)),
            (Target.Excess(0), Goal.Rmse(1e-6), Goal.Rmse(1e-4)),
        ];
        Assert.All(cases, one => Assert.Single(verdict.DefectsFor(one.Target, one.Fine)));
        Assert.All(cases, one => Assert.Empty(verdict.DefectsFor(one.Target, one.Coarse)));
        Assert.Empty(verdict.DefectsFor(Var, null));
    }

    [Theory]
    [InlineData(40)]
    [InlineData(400)]
    public void A_fair_coins_evidence_has_a_mean_of_one_so_false_alarms_are_bounded(int count)
    {
        var outcomes = Enumerable.Range(0, count + 1)
            .Select(heads => (Chance: Binomial.PMF(0.5, count, heads), Tosses: new SignTest(heads, count - heads))).ToArray();
        Assert.Equal(1, outcomes.Sum(one => one.Chance * Math.Exp(one.Tosses.LogEvidence)), 1e-9);
        Assert.InRange(outcomes.Where(one => one.Tosses.Rejects).Sum(one => one.Chance), double.Epsilon, 1e-9);
    }

    /// <summary>The seeds are fixed. A few trials may miss, as a rare event need not occur in so small a sample.</summary>
    private static void AssertFinds(string code, string payoff, Block engine, bool drawsScenarios = false) => Assert.InRange(
        Enumerable.Range(0, Trials)
            .Count(trial => Judge(payoff, engine, trial, drawsScenarios).Defects.Any(defect => defect.Code == code)),
        payoff == "rare" ? 0.9 * Trials : Trials,
        Trials);

    private static void AssertSpares(string payoff, Block engine) =>
        Assert.Empty(Enumerable.Range(0, Trials).SelectMany(trial => Judge(payoff, engine, trial).Defects));

    private static double Uniform(int seed, int row, int block, int path) =>
        ((default(Mlmc.Numerics.StableHash).With(seed, row).With(block, path).State >> 12) + 0.5) / (1L << 52);

    private static double Gauss(int seed, int row, int block, int path) => Normal.InvCDF(0, 1, Uniform(seed, row, block, path));

    private static double Sound(Func<double, double> payoff, int seed, int row, int block, int paths) =>
        Enumerable.Range(0, paths).Average(path => payoff(Gauss(seed, row, block, path)));

    private static double Antithetic(Func<double, double> payoff, int seed, int row, int block, int paths) =>
        Sound(z => (payoff(z) + payoff(-z)) / 2, seed, row, block, paths / 2);

    private static double Stratified(Func<double, double> payoff, int seed, int row, int block, int paths) =>
        Enumerable.Range(0, paths).Average(path => payoff(Normal.InvCDF(0, 1, (path + Uniform(seed, row, block, path)) / paths)));

    private static Verdict Judge(string payoff, Block engine, int trial, bool drawsScenarios = false)
    {
        var requests = 100 * trial;
        double[][] Ask(double[][] rows, int blocks, int paths)
        {
            var seed = ++requests;
            return
            [
                .. rows.Select((normals, row) => drawsScenarios ? Gauss(seed, row, -1, 0) : normals[0]).Select((x, row) =>
                    Enumerable.Range(0, blocks).Select(block => engine(z => Payoffs[payoff](x, z), seed, row, block, paths))
                        .ToArray()),
            ];
        }

        var wide = ProbeDesign.Wide(
            [.. Enumerable.Range(0, ProbeDesign.WideRows).Select(row => new[] { Gauss(-trial, row, 0, 9) })]);
        ProbeRound Round(ProbeDesign design) => new(
            Ask(design.Rows, design.Blocks, design.Paths),
            Ask(design.Rows, design.Blocks, design.Paths),
            design.LongerBlocks == 0 ? [] : Ask(design.Rows, design.LongerBlocks, ProbeRound.Stretch * design.Paths));
        return Verdict.Of(new Probing(drawsScenarios, long.MaxValue, AffordsMore: true).Rounds(wide, Round), drawsScenarios);
    }
}
