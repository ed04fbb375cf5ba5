using System.Runtime.CompilerServices;
using Mlmc.Numerics;
using Mlmc.Samples;

namespace Mlmc.Methods.Files;

/// <summary>A function of the loss.</summary>
/// <param name="Of">Its value at a loss.</param>
/// <param name="FlatUpTo">A loss up to which it is known to be constant.</param>
internal readonly record struct LossFunction(Func<double, double> Of, double FlatUpTo = double.NegativeInfinity);

/// <summary>
/// A mean μ = Σ w y of independent scenarios, whose weights w were scaled to add up to 1. That is a ratio of two sums, and by the
/// delta method each scenario adds w² (y − μ)² to its variance. A scenario draws μ toward itself, which dividing by 1 − w makes
/// up for: with equal weights, that is the usual J / (J − 1).
/// </summary>
/// <param name="Value">μ: the mean.</param>
/// <param name="Variance">The sum of the scenarios' parts. It is NaN for one scenario.</param>
/// <param name="SquaredParts">The sum of the squares of the parts' shares of that: 1 where one scenario makes all of it.</param>
/// <param name="Unseen">How far the weight that the sample may lack would move μ.</param>
internal readonly record struct WeightedMean(double Value, double Variance, double SquaredParts, double Unseen)
{
    public SampleMean Mean => new(Value, Variance);

    /// <summary>Satterthwaite's degrees of freedom for the variance: 2 / Σ share².</summary>
    public double Freedom => 2 / SquaredParts;

    /// <summary>The sum of two independent means.</summary>
    public static WeightedMean operator +(WeightedMean left, WeightedMean right)
    {
        var variance = left.Variance + right.Variance;
        double Parts(WeightedMean one) => variance > 0 ? one.SquaredParts * Math.Pow(one.Variance / variance, 2) : 0;
        return new(left.Value + right.Value, variance, Parts(left) + Parts(right), double.Hypot(left.Unseen, right.Unseen));
    }

    /// <param name="sample">One level.</param>
    /// <param name="tail">The tail of that level's weights.</param>
    /// <param name="rule">What makes a scenario's term.</param>
    /// <param name="payoff">What is averaged.</param>
    /// <param name="constant">A typical value of the payoff, about which the terms are summed.</param>
    public static WeightedMean Of(ExternalSample sample, WeightTail tail, TermRule rule, LossFunction payoff, double constant)
    {
        var (rows, (f, flatUpTo)) = (sample.Halves, payoff);

        // Nearly all scenarios lie wholly below an upper threshold, and so have the same term.
        var flatTerm = flatUpTo > double.NegativeInfinity ? rule.Apply(f, flatUpTo, flatUpTo, flatUpTo, constant) : 0;
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        double Term(int row) => double.MaxNative(rows.First[row], rows.Second[row]) <= flatUpTo
            ? flatTerm
            : rule.Apply(f, rows.Mean(row), rows.First[row], rows.Second[row], constant);

        var (sum, total, largest) = (0.0, 0.0, double.Epsilon);
        for (var row = 0; row < rows.Count; row++)
        {
            var (weight, term) = (sample.Probability(row), Term(row));
            (sum, total, largest) = (sum + (weight * term), total + weight, double.MaxNative(largest, Math.Abs(weight * term)));
        }

        // Parts are taken in units of the largest term, so that their squares neither overflow nor vanish.
        var (mean, parts, squares) = (sum / total, 0.0, 0.0);
        for (var row = 0; row < rows.Count; row++)
        {
            var weight = sample.Probability(row);
            var gap = weight * (Term(row) - mean) / largest;
            var part = gap * gap / (1 - weight);
            (parts, squares) = (parts + part, squares + (part * part));
        }

        return new(
            mean + (Math.Round(rule.Mean + rule.First + rule.Second) * constant),
            double.IsFinite(parts) ? parts * largest * largest : double.NaN,
            squares > 0 && double.IsFinite(parts) ? squares / parts / parts : 0,
            tail.UnseenWeight * Math.Sqrt(tail.Heaviest.Average(row => Math.Pow(Term(row) - mean, 2))));
    }

    public WeightedMean Times(double factor) =>
        new(factor * Value, factor * factor * Variance, SquaredParts, Math.Abs(factor) * Unseen);
}
