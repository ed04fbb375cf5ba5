using Mlmc.Planning;
using Mlmc.Proposals;
using Mlmc.Steps;

namespace Mlmc.Methods.Tail;

/// <summary>Where the tail lies: the last round of the search, and the normal clusters that cover it.</summary>
/// <param name="Round">The latest round, from which the paths are forecast.</param>
/// <param name="Body">What the first round showed of the noise far from the tail.</param>
/// <param name="UnshiftedScenarios">How many scenarios were drawn from the model's own law.</param>
internal sealed record TailFit(TailRound Round, BodyNoise Body, long UnshiftedScenarios) : ITargetFit
{
    /// <summary>With strays in the tail, this share of the scenarios stays unshifted. The benchmark's heston sets it.</summary>
    public const double ShareForStrays = 0.4;

    public TailRegions Regions { get; init; } = TailRegions.None;

    /// <summary>The normal clusters that were fitted to a round's tail.</summary>
    public ImmutableArray<Component> Clusters { get; init; } = [];

    /// <summary>What the parts of the tail that no cluster covers add to the mean square of an indicator's term.</summary>
    public double Strays { get; init; }

    /// <summary>How many unshifted scenarios are far noisier than the tail, and within their noise's reach of it.</summary>
    public int Leaks { get; init; }

    /// <summary>What strays add to the variance of a term, in the unit of f. A small trial would miss them.</summary>
    public double VarianceOfStrays => Strays * (Round.Target.IsStopLoss ? 2 * Math.Pow(Round.Shape.Scale, 2) : 1);

    /// <summary>
    /// False once a trial has shown that heavy weights in the tail are no fluke, so that cutting them would bias it.
    /// </summary>
    public bool CutsWeights { get; init; } = true;

    /// <summary>The size of the first target's value, if a trial has shown it better than the round does.</summary>
    public double? TriedValue { get; init; }

    public RoughTarget Rough => TriedValue is { } value ? Round.Rough with { Value = value } : Round.Rough;

    public SobolGains Gains { get; init; } = SobolGains.None;

    /// <summary>What a next round is drawn from.</summary>
    public ImmutableArray<Component> Mixture => ProposalFit.WithUnshifted(Regions.Beside(Clusters, RegionsShare), UnshiftedShare);

    /// <summary>By what factor the first round's noise must fall, for the body to stay out of the tail.</summary>
    public double BodyExcess => Body.Excess(Round.Threshold, Round.Shape.Tail);

    private double RegionsShare { get; init; } = TailRegions.LeastShare;

    private double UnshiftedShare => Math.Max(Round.UnshiftedShare, Strays > 0 ? ShareForStrays : 0);

    public TailFit RefittedTo(TailRound round)
    {
        var tail = round.ByInfluence;
        var clusters = ProposalFit.Clusters(tail, round.Gradient(), Clusters);
        var regions = Regions.Holding(round.ReachedTarget ? tail : null);
        var share = regions.BestShare(clusters, tail);
        return this with { Round = round, Clusters = clusters, Regions = regions, RegionsShare = share };
    }

    /// <summary>
    /// An indicator varies only at the threshold, so its proposal is narrowed there. A stop-loss payoff needs the whole tail.
    /// </summary>
    public Proposal ProposalFor(double errorTimesScenarios)
    {
        var target = Round.Target;
        var clusters = !target.IsStopLoss ? ProposalFit.Sharpened(Clusters, Round.Near)
            : Round.Deep is { } deep ? ProposalFit.Deepened(Clusters, deep)
            : Clusters;

        // At this weight, one scenario moves the estimate by about the error. Cutting weights there biases the estimate by
        // at most a quarter of the error, as the variance of what is cut is part of the error. Strays are no flukes, nor are
        // the user's regions.
        var mayCut = CutsWeights && Strays == 0 && Regions.Given == 0;
        var limit = Math.Max(Round.HeavyWeight, errorTimesScenarios / (target.IsStopLoss ? Round.Shape.Scale : 1));
        var nearStart = Round.Law.Around(Round.Level).Low;
        return new(ProposalFit.WithUnshifted(Regions.Beside(clusters, RegionsShare), UnshiftedShare))
        {
            TailCentre = [.. Round.Beyond.Moments().Means],
            UnshiftedScenarios = UnshiftedScenarios,
            Limit = mayCut && limit < 1 / UnshiftedShare ? new(Round.Sign, nearStart, limit) : null,
        };
    }

    public IEnumerable<(TailDesign Design, bool IsSafe)> Designs(EstimationProblem problem, Findings findings) =>
        TailForecast.Designs(problem, this, findings);
}
