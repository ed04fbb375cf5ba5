using System.Numerics;
using Mlmc.Estimation;
using Mlmc.Planning;
using Mlmc.Proposals;
using Mlmc.Samples;
using Mlmc.Steps;

namespace Mlmc.Methods.Changes;

/// <summary>The measured contrast in each target, with its warnings and its cost.</summary>
internal sealed record MeasuredContrast(ImmutableArray<Interval> Intervals, ImmutableArray<Warning> Warnings)
{
    /// <summary>The paths of all the versions.</summary>
    public long InnerSamples { get; init; }

    public double Cost { get; init; }
}

/// <summary>
/// Draws larger and larger paired samples until one meets the goal. The source's outputs are the versions. Only the last sample
/// is read, as each has a bandwidth of its own.
/// </summary>
/// <param name="problem">
/// The problem, whose goal is for the contrast in the first target, and whose cost counts one version's paths.
/// </param>
/// <param name="contrast">How the versions combine.</param>
/// <param name="found">What the versions' own runs have found.</param>
/// <param name="leastError">With no goal, an error that is small enough however small the contrast is.</param>
internal sealed class ChangeMethod(EstimationProblem problem, Contrast contrast, VersionFindings found, double leastError)
{
    /// <summary>The first sample's bandwidth is then 0.19, which reaches no further out than a proposal does.</summary>
    private const int FirstScenarios = 4096, LeastScenarios = 256;

    /// <summary>Four in each quarter are the fewest that make a Sobol net.</summary>
    private const int FirstPaths = 16;

    /// <summary>The most scenarios of all the versions together. Ranking them takes some 300 MB.</summary>
    private const int MostScenarios = 1 << 21;

    /// <summary>With no goal, the error as a share of the contrast.</summary>
    private const double DefaultShare = 0.02;

    /// <summary>A variance from fewer strata is often far too low, as where few scenarios feel the change.</summary>
    private const double LeastFreedom = 16;

    /// <summary>A sample has at most this many times the last one's scenarios, or paths, as a forecast may be far off.</summary>
    private const double MostGrowth = 64, MostMorePaths = 16;

    /// <summary>A squared error may pass the goal's by this factor. Another sample for so little would double the cost.</summary>
    private const double Slack = 1.3;

    /// <summary>
    /// In bandwidths: the most inner noise at which its bias still follows the expansion that <see cref="Rungs"/> cancels.
    /// </summary>
    private const double MostNoise = 1.5;

    /// <summary>The bias falls as the paths to the power 3/7 or more where the law is smooth, and 1/7 at a kink.</summary>
    private const double LeastRate = 2.0 / 7;

    private Target Lead => problem.FirstTarget.Terms[0].Target;

    private int Versions => contrast.Factors.Length + 1;

    /// <summary>The least cost of one version's paths.</summary>
    public static double LeastBudget(double tau) => LeastScenarios * (tau + FirstPaths);

    /// <summary>How far the second version moves the losses at the threshold, in bandwidths of a first sample.</summary>
    public static Procedure<double> Move(EstimationProblem problem, VersionFindings found) =>
        Draw(problem, found.Proposal, LeastScenarios, FirstPaths)
            .Select(sample => sample.Move(problem.FirstTarget.Terms[0].Target) / PairedSample.BandwidthFor(FirstScenarios));

    public Procedure<MeasuredContrast> Run() => Procedure.State.Then(state =>
    {
        // A small budget cuts the scenarios first, and then the paths.
        var paths = NextPowerOfTwo(Math.Max(FirstPaths, Math.Max(found.LeastPaths, problem.Tau)));
        while (paths > FirstPaths && Affordable(state, paths) < 4 * LeastScenarios) paths /= 2;
        return Grow((int)Math.Clamp(Affordable(state, paths) / 4, LeastScenarios, FirstScenarios) / 2 * 2, paths, null);
    });

    private static Procedure<PairedSample> Draw(EstimationProblem problem, Proposal? proposal, int scenarios, long paths) =>
        Procedure.Draw(
            new SampleRequest(new Drawn(scenarios, proposal is null ? null : proposal with { Period = scenarios }), paths, 4)
            {
                NetSize = problem.UsesSobol ? paths / 4 : 0,
                DropsScenarios = true,
            }).Select(PairedSample.Of);

    private static long NextPowerOfTwo(double paths) => (long)BitOperations.RoundUpToPowerOf2((ulong)Math.Ceiling(paths));

    private double Affordable(MethodState state, long paths) => problem.Allowance(state, paths) / (problem.Tau + paths);

    private Procedure<MeasuredContrast> Grow(int scenarios, long paths, Trial? last) =>
        Draw(problem, found.Proposal, scenarios, paths).Then(sample => Procedure.State.Then(state =>
        {
            var reached = contrast.In(sample, problem.FirstTarget, found.HasAtom);
            var (wanted, noise) = (WantedError(reached), found.HasAtom ? 0 : sample.Noise(Lead));
            var shortfall = reached.LikelyError > 0 ? Math.Pow(reached.LikelyError / wanted, 2) : 0;
            Trial trial = new(scenarios, paths, reached, noise, Math.Max(shortfall, LeastFreedom / reached.Freedom));
            var (nextScenarios, nextPaths) = NextSize(trial, state);

            // At a kink the bias falls so slowly that no sample would reach the goal.
            var isFutile = trial.IsBiased && last is { IsBiased: true }
                && reached.LikelyError > last.Reached.LikelyError * Math.Pow(last.Size / trial.Size, LeastRate);
            return (trial.Growth > Slack || trial.IsNoisy) && !isFutile && nextScenarios * (double)nextPaths > 1.5 * trial.Size
                ? Grow(nextScenarios, nextPaths, trial)
                : Finished(sample, reached, trial.IsNoisy);
        }));

    /// <summary>The noise is kept to a bandwidth. Scenarios take the rest of the growth, as far as they fit in memory.</summary>
    private (int Scenarios, long Paths) NextSize(Trial trial, MethodState state)
    {
        // Noise that is far too large would mislead the forecast, so it is tamed first. A bias needs more of both.
        var (scenarios, paths, reached, noise, growth) = trial;
        growth = growth <= Slack || noise > 2 * MostNoise * PairedSample.BandwidthFor(scenarios) ? 1
            : trial.IsBiased ? 4
            : Math.Clamp(growth, 2, Math.Clamp(reached.Freedom, LeastFreedom, MostGrowth));
        var wanted = Math.Min(growth * scenarios, MostScenarios / Versions);
        var excess = Math.Pow(noise / PairedSample.BandwidthFor(wanted) / Math.Sqrt(MostNoise), problem.UsesSobol ? 1.5 : 2);
        var more = Math.Clamp(Math.Max(excess, growth * scenarios / wanted), trial.IsBiased ? 4 : 1, MostMorePaths);
        var next = Math.Min(NextPowerOfTwo(paths * more), Math.Max(paths, TailShape.MostPathsGiven(state.Findings)));
        while (next > paths && Affordable(state, next) < scenarios) next /= 2;

        // A sample that would leave too little of a budget for a better one takes it all.
        var affordable = Math.Min(Affordable(state, next), MostScenarios / Versions);
        var isLast = problem.SpendsBudget && Affordable(state, next) < 4 * wanted;
        return ((int)(isLast ? affordable : Math.Min(wanted, affordable)) / 2 * 2, next);
    }

    private double WantedError(Interval reached) => problem.Goal switch
    {
        { IsBudget: true } => 0,
        { } goal when goal.ErrorAt(reached.Value) is { } error => error,
        _ => Math.Max(DefaultShare * Math.Abs(reached.Value), leastError / Math.Abs(contrast.Step)),
    };

    private MeasuredContrast Finished(PairedSample sample, Interval first, bool isNoisy)
    {
        ImmutableArray<Interval> all =
            [first, .. problem.Targets.Skip(1).Select(target => contrast.In(sample, target, found.HasAtom))];
        var (wanted, lead) = (WantedError(first), problem.FirstTarget);
        Warning?[] warnings =
        [
            wanted > 0 && first.LikelyError > Warning.GoalTolerance * wanted
                ? Warning.ChangeMissedGoal(lead, first.LikelyError, wanted)
                : null,
            isNoisy ? Warning.NoisyMeans(lead) : null,
            .. problem.Targets.Where((_, at) => all[at].Freedom < LeastFreedom / 4).Select(Warning.FewScenariosChange),
        ];
        return new(all, [.. warnings.OfType<Warning>()]);
    }

    /// <summary>A sample's size, its first target, its noise in normal scores, and the factor that it should grow by.</summary>
    private sealed record Trial(int Scenarios, long Paths, Interval Reached, double Noise, double Growth)
    {
        public double Size => (double)Scenarios * Paths;

        public bool IsNoisy => Noise > MostNoise * PairedSample.BandwidthFor(Scenarios);

        /// <summary>Whether its bias takes over three quarters of the squared error.</summary>
        public bool IsBiased => !IsNoisy && Reached.StandardError < Reached.LikelyError / 2;
    }
}
