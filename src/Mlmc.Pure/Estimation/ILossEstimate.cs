using Mlmc.Numerics;

namespace Mlmc.Estimation;

/// <summary>
/// A finished sample, as it can be read. Each method answers these questions in its own way, and
/// <see cref="TargetEstimator"/> reads every target from the answers.
/// </summary>
internal interface ILossEstimate
{
    /// <summary>What was sampled.</summary>
    Plan Plan { get; }

    /// <summary>F̂: the estimated distribution function of the loss, with the method's correction of the bias.</summary>
    Distribution Law { get; }

    /// <summary>The smallest tail probability at which <see cref="Law"/> has enough scenarios to show a density.</summary>
    double SmallestResolvedTail { get; }

    /// <summary>The probability of a region of losses that the method could have missed, if it has a proposal.</summary>
    double? HiddenProbability { get; }

    /// <summary>The scale of the tail and the inner noise at a level of the law.</summary>
    TailShape ShapeAt(double level);

    /// <summary>The estimate of E[f(L)], and its variance as measured.</summary>
    SampleMean Mean(Payoff payoff, double threshold);

    /// <summary>The variance of the estimate of E[f(L)], for any f.</summary>
    double VarianceOf(Func<double, double> f);

    /// <summary>All that a target's interval needs.</summary>
    /// <param name="target">The target, with its place in the law.</param>
    /// <param name="isPlannedFor">Whether the plan, and so its constants, were made for this target.</param>
    PayoffEstimate Measure(LocatedTarget target, bool isPlannedFor);

    /// <summary>Each level's mean of the target's own f, before its weight.</summary>
    IEnumerable<SampleMean> LevelMeans(LocatedTarget target);

    /// <summary>The warnings that are peculiar to the method, given the first target.</summary>
    IEnumerable<Warning> MethodWarnings(LocatedTarget target);
}

/// <summary>The estimate of E[f(L)] for one target's payoff f. Its errors are in the unit of f.</summary>
/// <param name="Value">The estimate of E[f(L)].</param>
/// <param name="StandardError">Its sampling error. It is NaN where a level has one scenario.</param>
/// <param name="Freedom">The degrees of freedom of that error: infinite where it rests on many scenarios.</param>
/// <param name="Bias">How large the bias from finitely many paths may be, where the law is smooth.</param>
/// <param name="ScenariosInTail">The effective sample size beyond the threshold.</param>
internal sealed record PayoffEstimate(
    double Value, double StandardError, double Freedom, BiasAllowance Bias, double ScenariosInTail)
{
    public double CriticalValue => Interval.CriticalValue(Freedom);

    /// <summary>
    /// How many standard errors further the interval of a mean excess reaches upward. A sample that lacks its few large terms
    /// is too low and looks too sure. Hall's correction for that is (2z² + 1) / 6 times the skewness, which is at most √(2/ν).
    /// </summary>
    public double UpwardReach => ((2 * Interval.Z * Interval.Z) + 1) / 6 * Math.Sqrt(2 / Freedom);

    /// <summary>
    /// The largest tail probability that the sample could miss altogether: z² / J for J independent scenarios, which is the
    /// end of Wilson's interval at a count of 0. It is 0 where <see cref="StandardError"/> already allows for that.
    /// </summary>
    public double MissableProbability { get; init; }

    /// <summary>An upper estimate of the mass of an atom at the threshold that the bias doesn't allow for, or 0.</summary>
    public double AtomMass { get; init; }

    /// <summary>
    /// For an expectation that wasn't planned for: the effective number of the scenarios that show its f to vary.
    /// </summary>
    public double? ScenariosBehind { get; init; }

    /// <summary>Whether a mode within the noise's reach is no wider than the noise.</summary>
    public bool HasUnresolvedMode { get; init; }

    /// <summary>Whether the bias holds even at an atom, where the tail has no scale beside the noise.</summary>
    public bool AllowsForAtom { get; init; }

    /// <summary>How far noise can move a quantile whose bias isn't in <see cref="Bias"/>, in the unit of the loss.</summary>
    public double NoiseShift { get; init; }

    /// <summary>The rare inner events that the sample shows near the threshold.</summary>
    public Jumps Jumps { get; init; }

    /// <summary>How many paths near the threshold would have shown a rare inner event.</summary>
    public double SearchedPaths { get; init; }

    /// <summary>How far a quantile can be moved by inner means that lie on a lattice, in the unit of the loss.</summary>
    public double LatticeShift { get; init; }

    /// <summary>The top level's mean antithetic difference, if it has halves.</summary>
    public double? TopDifference { get; init; }
}
