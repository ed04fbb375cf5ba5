using Mlmc.Estimation;
using Mlmc.Numerics;
using Mlmc.Proposals;
using Mlmc.Samples;

namespace Mlmc.Methods.Tail;

/// <summary>
/// Gives a part of the proposal to each further target that the rest wouldn't resolve. It takes them from the outermost in, as
/// a part also serves the thresholds somewhat further in. It draws a round only for one that no earlier round shows.
/// </summary>
/// <param name="problem">The problem, with all its targets.</param>
/// <param name="scouted">The first rounds.</param>
/// <param name="first">What is known of the first target.</param>
internal sealed class FurtherSearch(EstimationProblem problem, Scouting scouted, ITargetFit first)
{
    /// <summary>A forecast of twice the effective scenarios that a target needs leaves room for its own error.</summary>
    private const double Resolved = 2 * TargetEstimator.LeastInTail;

    private readonly BlockMeans unshifted = scouted.Unshifted;
    private readonly Lazy<Distribution> law = new(() => Distribution.Of(scouted.Unshifted.Halves()));

    public Procedure<FurtherParts> Run() => problem.Targets.Distinct().Skip(1).OrderBy(TailOf).Aggregate(
        Procedure.Return(new Progress(FurtherParts.None, first is TailFit fit ? [fit] : [])),
        (earlier, target) => earlier.Then(known => Serve(known, target))).Select(known => known.Parts);

    /// <summary>
    /// The fewest paths that may keep the noise small at a fit's threshold, as it falls at best as the paths. A quantile's bias
    /// of s² / 2h is also held to a quarter of its interval's wanted reach.
    /// </summary>
    private static double LeastPathsFor(EstimationProblem alone, TailFit fit)
    {
        var (round, shape) = (fit.Round, fit.Round.Shape);
        if (round.HasHarmlessNoise(alone)) return round.Paths;
        var forBody = TailSearch.FirstPaths * fit.BodyExcess * fit.BodyExcess;
        var forShape = Math.Max(round.Paths * shape.NoiseToScale / TailShape.MaxNoiseToScale, forBody);
        var excess = round.Target.IsQuantile
            ? shape.Noise / Math.Sqrt(shape.Scale * alone.WantedError(round.Rough) / 2)
            : 0;
        return Math.Max(Math.Min(round.Paths, forShape), excess > 0 ? round.Paths * Math.Min(excess, 2) : 0);
    }

    private double TailOf(Target target) =>
        target.Function is not null ? 1 : Distribution.Tail(target.LevelIn(loss => law.Value.Cdf(loss)));

    /// <summary>A target whose threshold can't be resolved gets no part, and its estimate will say so.</summary>
    private Procedure<Progress> Serve(Progress known, Target target)
    {
        if (RangeFit.Suits(target, unshifted))
        {
            var all = new WeightedPoints([.. unshifted.Scenarios!.Select(scenario => scenario.Normals)], unshifted.Weights!);
            return EffectiveScenarios(known.Parts, all, all.Weights, unshifted.Count) >= FurtherParts.ScenariosEach
                ? known
                : known.With(RangeFit.MixtureFor(target, unshifted));
        }

        // The paths that other thresholds need bind the plan, but not this one's rounds.
        var alone = problem.About(target);
        return from before in Procedure.Found
               from cleared in Procedure.Record(found => found with { PathsForJumps = 0, PathsForMode = 0 })
               from served in new TailSearch(alone).From(scouted, known.Fits).Then(fit => Add(known, alone, fit))
                   .OrElse(_ => Procedure.Record(_ => cleared).Select(_ => known))
               from joined in Procedure.Record(found => found.WithJumps(before.PathsForJumps) with
               {
                   PathsForMode = Math.Max(found.PathsForMode, before.PathsForMode),
               })
               select served;
    }

    /// <summary>
    /// A new part lies beyond the first target's probes, so it is probed for an atom. The outermost on each side is probed for
    /// jumps too. Further in, the sample's own paths are as many as a probe's, and warn of any.
    /// </summary>
    private Procedure<Progress> Add(Progress known, EstimationProblem alone, TailFit fit)
    {
        var (round, shape) = (fit.Round, fit.Round.Shape);
        var parts = known.Parts with { LeastPaths = Math.Max(known.Parts.LeastPaths, LeastPathsFor(alone, fit)) };
        var found = known with { Parts = parts, Fits = known.Fits.Add(fit) };

        // With n effective scenarios in its tail, a quantile's interval reaches at most z h / √n.
        var scales = round.Target.IsAtLevel ? Interval.Z * shape.Scale / alone.WantedError(round.Rough) : 0;
        var needed = Math.Max(Resolved, scales * scales);
        return EffectiveScenarios(parts, round.Beyond, round.PayoffsBeyond, round.Halves.Count) >= needed ? found :
            from jumps in known.Sides.Contains(round.Sign) ? Procedure.Found : PathProbe.ForJumps(alone, round)
            from atom in new TailSearch(alone).ProbeForAtom(round)
            select found.With(fit.ProposalFor(0).Components) with { Sides = known.Sides.Add(round.Sign) };
    }

    /// <summary>
    /// A target's effective sample size in the smallest plan with the parts so far. Each scenario adds (E f)² / E(w f²).
    /// </summary>
    /// <param name="parts">The parts so far.</param>
    /// <param name="region">The scenarios of a round at which f isn't 0.</param>
    /// <param name="payoffs">f at each of them.</param>
    /// <param name="drawn">All the scenarios of that round.</param>
    private double EffectiveScenarios(FurtherParts parts, WeightedPoints region, double[] payoffs, int drawn)
    {
        var scenarios = parts.AddedTo(TailDesign.LeastScenarios);
        var whole = parts.JoinedTo(first.ProposalFor(0), 1 - (TailDesign.LeastScenarios / scenarios));
        var planned = new MixtureDensity(whole.Components).Weights(region.Columns);
        var squares = payoffs.Select((f, at) => region.Weights[at] * f * f * planned[at]).Sum();
        return scenarios * Math.Pow(Vectors.Dot(region.Weights, payoffs), 2) / squares / drawn;
    }

    /// <summary>The parts so far, and the fits whose rounds may show another threshold.</summary>
    private sealed record Progress(FurtherParts Parts, ImmutableList<TailFit> Fits)
    {
        /// <summary>The signs of the tails that have a further part.</summary>
        public ImmutableHashSet<double> Sides { get; init; } = [];

        public Progress With(ImmutableArray<Component> mixture) =>
            this with { Parts = Parts with { Mixtures = Parts.Mixtures.Add(mixture) } };
    }
}
