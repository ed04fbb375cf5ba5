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
    /// <summary>They cover the round's tail, and the outliers.</summary>
    public ImmutableArray<Component> Clusters { get; init; } = [];

    /// <summary>The normals of scenarios that proved to lie in the tail, far from the rest.</summary>
    public ImmutableList<double[]> Outliers { get; init; } = [];

    /// <summary>Scenarios of the rounds so far that may be outliers, and haven't been revisited.</summary>
    public ImmutableList<Candidate> Candidates { get; init; } = [];

    /// <summary>
    /// False once a trial has shown that heavy weights in the tail are no fluke, so that cutting them would bias it.
    /// </summary>
    public bool CutsWeights { get; init; } = true;

    /// <summary>The size of the first target's value, if a trial has shown it better than the round does.</summary>
    public double? TriedValue { get; init; }

    public RoughTarget Rough => TriedValue is { } value ? Round.Rough with { Value = value } : Round.Rough;

    public SobolGains Gains { get; init; } = SobolGains.None;

    /// <summary>What a next round is drawn from.</summary>
    public ImmutableArray<Component> Mixture => ProposalFit.WithUnshifted(Clusters, Round.UnshiftedShare);

    /// <summary>By what factor the first round's noise must fall, for the body to stay out of the tail.</summary>
    public double BodyExcess => Body.Excess(Round.Threshold, Round.Shape.Tail);

    /// <summary>Fits the clusters anew to a round, keeping the outliers covered.</summary>
    public TailFit RefittedTo(TailRound round) => this with
    {
        Round = round,
        Clusters =
            ProposalFit.Covering(ProposalFit.Clusters(round.Beyond, round.Gradient()), Outliers, round.Beyond, round.HeavyWeight),
        Candidates = Candidates.AddRange(round.Candidates()),
    };

    /// <summary>
    /// An indicator varies only at the threshold, so its proposal is narrowed there. A kink needs the whole tail.
    /// </summary>
    public Proposal ProposalFor(double errorTimesScenarios)
    {
        var target = Round.Target;
        var clusters = !target.IsStopLoss ? ProposalFit.Sharpened(Clusters, Round.Near)
            : Round.Deep is { } deep ? ProposalFit.Deepened(Clusters, deep)
            : Clusters;

        // At this weight, one scenario moves the estimate by about the error. Cutting weights there biases the estimate by
        // at most a quarter of the error, as the variance of what is cut is part of the error.
        var limit = Math.Max(Round.HeavyWeight, errorTimesScenarios / (target.IsStopLoss ? Round.Shape.Scale : 1));
        var nearStart = Round.Law.Around(Round.Level).Low;
        return new(ProposalFit.WithUnshifted(clusters, Round.UnshiftedShare))
        {
            TailCentre = [.. Round.Beyond.Moments().Means],
            UnshiftedScenarios = UnshiftedScenarios,
            Limit = CutsWeights && limit < 1 / Round.UnshiftedShare ? new(Round.Sign, nearStart, limit) : null,
        };
    }

    public IEnumerable<(TailDesign Design, bool IsSafe)> Designs(EstimationProblem problem, Findings findings) =>
        TailForecast.Designs(problem, this, findings);

    public (Constants Constants, double LeastK)? ForMl2r(Findings findings) =>
        (Round.Shape.Predicted(Round.Target.IsStopLoss, Round.Paths * Gains.At(Round.Paths), findings.Skew), 1);
}
