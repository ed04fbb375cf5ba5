using Mlmc.Planning;

namespace Mlmc.Estimation;

/// <summary>What one stage says of one target.</summary>
/// <param name="Target">What was read.</param>
/// <param name="Interval">Its value and its errors.</param>
/// <param name="Warnings">
/// The doubts about the target. The stage's first target also has those that bear on the whole stage.
/// </param>
internal sealed record TargetReading(Target Target, Interval Interval, ImmutableArray<Warning> Warnings)
{
    /// <summary>For results files, the value with no correction of the bias.</summary>
    public double? Plain { get; init; }

    /// <summary>The standard error that comes from a table being a finite sample.</summary>
    public double? TableError { get; init; }

    /// <summary>The value if the user's own proxy were the loss.</summary>
    public double? ByOwnProxy { get; init; }

    /// <summary>Each level's term. These take passes over the sample, so only a result's first target asks for them.</summary>
    public Func<ImmutableArray<LevelMean>> LevelMeans { get; init; } = () => [];

    /// <summary>The top level's mean antithetic difference, if it has halves.</summary>
    public double? TopDifference { get; init; }

    /// <summary>How many paths near the target's threshold would have shown a rare payoff.</summary>
    public double SearchedPaths { get; init; }

    /// <summary>The goal that the stage was designed for, once a default is settled. Only a leading target has one.</summary>
    public Goal? Goal { get; init; }

    /// <summary>What that goal would have cost, if a limit stopped the stage short of it.</summary>
    public double? CostOfGoal { get; init; }

    /// <summary>Whether the interval may not hold. A bias that was larger than planned for is in it already.</summary>
    public bool IsDoubted => Warnings.Any(warning => warning != Warning.BiasContradicted(Target));

    /// <summary>Whether enough of the sample bears on the target for its standard error to mean something.</summary>
    public bool IsResolved =>
        double.IsFinite(Interval.High - Interval.Low) && !Warnings.Any(one => one.Code == Warning.Unresolved);
}

/// <summary>What one stage says of some targets, and of the loss as a whole.</summary>
/// <param name="Plan">What was sampled.</param>
/// <param name="Law">The estimated distribution function of the loss.</param>
/// <param name="Targets">One reading for each target that was read.</param>
internal sealed record StageReading(Plan Plan, Distribution Law, ImmutableArray<TargetReading> Targets)
{
    /// <summary>Why this method ran.</summary>
    public string Reason { get; init; } = "";

    /// <summary>The probability of a region of losses that the stage could have missed, if there is a bound.</summary>
    public double? HiddenProbability { get; init; }

    /// <summary>See <see cref="PayoffFindings.Unseen"/>.</summary>
    public double? UnseenFarPayoff { get; private init; }

    /// <summary>The covariance of two targets' estimates, or null where the sample doesn't show it.</summary>
    public Func<Target, Target, double?> Covariance { get; init; } = (_, _) => null;

    /// <summary>Where a VaR or an ES comes from.</summary>
    public Func<Estimate, Explanation> Explain { get; init; } = _ => Explanation.None;

    public ScenarioListing? Listing { get; init; }

    /// <summary>The stage's scenarios, which are made as they are read.</summary>
    public IEnumerable<ScenarioSample> Samples { get; init; } = [];

    public TableFacts? OnTable { get; init; }

    /// <summary>For a proxy on a table or a pool: the first target's last sample.</summary>
    public ImmutableArray<MeasuredRow> MeasuredRows { get; init; } = [];

    /// <summary>For results files: the plan that would reach the error that was asked for.</summary>
    public Plan? NextPlan { get; init; }

    public TargetReading this[Target target] => Targets.First(one => one.Target == target);

    /// <summary>
    /// Payoffs that weren't measured put every target in doubt. A VaR, an ES or the mean may be off by their mean, which is
    /// known only to an order of magnitude, so its interval reaches ten times that much further.
    /// </summary>
    public StageReading With(PayoffFindings payoffs)
    {
        TargetReading Doubted(TargetReading one)
        {
            var reach = one.Target.IsAtLevel || one.Target == Target.Mean ? 10 * payoffs.Unmeasured : 0;
            return one with
            {
                Interval = one.Interval.Holding(one.Interval.Low - reach, one.Interval.High + reach),
                Warnings = one.Warnings.Add(Warning.RarePayoff(payoffs.Unmeasured)),
            };
        }

        return this with
        {
            Plan = Plan with { Mixture = payoffs.Mixture },
            Targets = payoffs.Unmeasured > 0 ? [.. Targets.Select(Doubted)] : Targets,
            UnseenFarPayoff = payoffs.Unseen,
        };
    }

    /// <summary>Reads a sample of scenarios.</summary>
    /// <param name="sample">What was drawn.</param>
    /// <param name="targets">What to read.</param>
    /// <param name="basis">What the plan was made from.</param>
    public static StageReading Of(ILossEstimate sample, ImmutableArray<Target> targets, PlanBasis basis)
    {
        var estimators = targets.ToDictionary(
            target => target, target => new TargetEstimator(sample, target, basis.Findings, target == basis.FirstTarget));
        var readings = targets.Select(target => estimators[target].Reading(basis.Goal, basis.CostOfGoal));
        return new(sample.Plan, sample.Law, [.. readings])
        {
            HiddenProbability = sample.HiddenProbability,
            Covariance = (one, other) => estimators[one].CovarianceWith(estimators[other]),
        };
    }
}
