namespace Mlmc.Estimation;

/// <summary>The functions f of a loss x whose mean a tally gives at every threshold v.</summary>
internal enum Payoff
{
    /// <summary>1{x &gt; v}.</summary>
    Above,

    /// <summary>1{x ≤ v}.</summary>
    Below,

    /// <summary>(x − v)⁺.</summary>
    Excess,
}

/// <summary>A target, with its place in the estimated law. Every target is then read from the mean of one payoff.</summary>
/// <param name="Target">What to estimate.</param>
/// <param name="Threshold">v: the estimated quantile, or the target's own threshold. An expectation takes the median.</param>
/// <param name="Side">The tail that v lies in: <see cref="Payoff.Above"/> or <see cref="Payoff.Below"/>.</param>
/// <param name="Shape">The scale of that tail, and the inner noise, at v.</param>
internal sealed record LocatedTarget(Target Target, double Threshold, Payoff Side, TailShape Shape)
{
    /// <summary>
    /// A stop-loss payoff depends on most of the law if more than this probability lies above its threshold. Importance sampling
    /// then gains threefold at most.
    /// </summary>
    public const double MostStopLossTail = 1.0 / 3;

    public bool IsExpectation => Target.Function is not null;

    /// <summary>Whether the target's f varies over most of the law, so that no one threshold speaks for it.</summary>
    public bool ReadsRange => IsExpectation || (Target.IsStopLoss && 1 - Level > MostStopLossTail);

    /// <summary>The level of the law at the threshold.</summary>
    public double Level => Side == Payoff.Below ? Shape.Tail : 1 - Shape.Tail;

    /// <summary>What is averaged. A probability is summed over its smaller side, where importance weights are reliable.</summary>
    public Payoff Payoff => Target.IsStopLoss ? Payoff.Excess : Side;

    /// <summary>The f that the user asked about. For a probability it may be the complement of <see cref="Payoff"/>.</summary>
    public Payoff OwnPayoff =>
        Target.IsStopLoss ? Payoff.Excess : Target.Kind == TargetKind.Exceedance ? Payoff.Above : Payoff.Below;

    public static LocatedTarget In(ILossEstimate sample, Target target)
    {
        var (level, threshold) = (target.LevelIn(sample.Law.Cdf), target.ThresholdIn(at => sample.Law.Quantile(at)));
        return new(target, threshold, level < 0.5 ? Payoff.Below : Payoff.Above, sample.ShapeAt(level));
    }
}
