using MathNet.Numerics;
using Mlmc.Estimation;
using Mlmc.Numerics;

namespace Mlmc;

/// <summary>How one case did on one target, over its replications.</summary>
public sealed record Score
{
    internal Score(Target target, double reference, IReadOnlyList<(double Value, double Low, double High)> replications)
    {
        double[] errors = [.. replications.Select(one => one.Value - reference)];
        var squares = Moments.Of(Array.ConvertAll(errors, error => error * error)).SampleMean;
        (Target, Reference, Rmse) = (target, reference, Math.Sqrt(squares.Value));
        Bias = Measurement.Of(Moments.Of(errors).SampleMean);
        Coverage = replications.Average(one => one.Low <= reference && reference <= one.High ? 1.0 : 0);
        HalfWidth = replications.Average(one => (one.High - one.Low) / 2);

        // Satterthwaite's degrees of freedom: those of normal errors, or fewer where the squares vary more.
        var measured = 2 * squares.Value * squares.Value / squares.Variance;
        Freedom = measured < errors.Length ? Math.Max(1, measured) : errors.Length;
        RmseLow = Rmse * Math.Sqrt(Freedom / ChiSquaredQuantile(0.975));
        RmseHigh = Rmse * Math.Sqrt(Freedom / ChiSquaredQuantile(0.025));
    }

    /// <summary>The target that was estimated.</summary>
    public Target Target { get; }

    /// <summary>The value that errors are measured from.</summary>
    public double Reference { get; }

    /// <summary>The root mean squared error.</summary>
    public double Rmse { get; }

    /// <summary>The lower end of the 95% interval for <see cref="Rmse"/>.</summary>
    public double RmseLow { get; }

    /// <summary>The upper end of the 95% interval for <see cref="Rmse"/>.</summary>
    public double RmseHigh { get; }

    /// <summary>The mean error over the replications, with its standard error.</summary>
    public Measurement Bias { get; }

    /// <summary>The share of the replications whose interval held the reference.</summary>
    public double Coverage { get; }

    /// <summary>The mean of half the intervals' widths: infinity if one had no end.</summary>
    public double HalfWidth { get; }

    private double Freedom { get; }

    /// <summary>The paper's efficiency: another case's mean squared error over this one's, with a 95% interval.</summary>
    /// <param name="other">The score of an independent case with the same budget.</param>
    public (double Value, double Low, double High) EfficiencyOver(Score other)
    {
        ArgumentNullException.ThrowIfNull(other);
        var ratio = Math.Pow(other.Rmse / Rmse, 2);
        var spread = Math.Exp(Interval.Z * Math.Sqrt((2 / Freedom) + (2 / other.Freedom)));
        return (ratio, ratio / spread, ratio * spread);
    }

    private double ChiSquaredQuantile(double level) => 2 * SpecialFunctions.GammaLowerRegularizedInv(Freedom / 2, level);
}
