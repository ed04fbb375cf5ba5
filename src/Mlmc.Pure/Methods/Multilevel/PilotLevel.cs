using Mlmc.Methods.Multilevel;

namespace Mlmc;

/// <summary>
/// What a pilot measured at one level. A scenario there has K inner paths, and Y_K is the target's payoff f at their mean.
/// </summary>
public sealed record PilotLevel
{
    internal PilotLevel(LevelRow row, double tau)
    {
        (Inner, Cost) = (row.Paths, tau + row.Paths);
        Mean = Measurement.Of(row.First.SampleMean);
        SecondDifference = row.Second.Count > 0 ? Measurement.Of(row.Second.SampleMean) : null;
        (AntitheticVariance, StandardVariance) = (row.Antithetic.Variance, row.Standard.Variance);
        Kurtosis = double.IsFinite(row.Antithetic.Kurtosis) ? row.Antithetic.Kurtosis : null;
    }

    /// <summary>K: the inner paths of a scenario at this level.</summary>
    public long Inner { get; }

    /// <summary>The mean difference from the level below, E[Y_K − Y_(K/2)], which is about −c1 / K.</summary>
    public Measurement Mean { get; }

    /// <summary>
    /// The mean second difference, E[2Y_K − 3Y_(K/2) + Y_(K/4)], which is about 6 c2 / K². The first level has none.
    /// </summary>
    public Measurement? SecondDifference { get; }

    /// <summary>The variance of the antithetic difference.</summary>
    public double AntitheticVariance { get; }

    /// <summary>The variance of the standard difference.</summary>
    public double StandardVariance { get; }

    /// <summary>The kurtosis of the antithetic difference, or null if that difference doesn't vary.</summary>
    public double? Kurtosis { get; }

    /// <summary>The cost of one scenario with its paths: τ + K.</summary>
    public double Cost { get; }
}
