using Mlmc.Numerics;

namespace Mlmc.Problem;

/// <summary>
/// Checks the parameters of the laws that a model draws from. The ranges are those over which the draws' errors are tested.
/// </summary>
internal static class LawParameters
{
    public const double LeastShape = 0.001, MostShape = 1e6;

    public static InvalidInputException ShiftInScenario() => new(
        "ShiftedNormal belongs in the inner function, as a weight on the loss can't make up for a shifted scenario. "
        + "The run shifts the scenarios itself.");

    public static void CheckDegreesOfFreedom(double degrees) =>
        Require(degrees is >= 1 and <= 1e6, "The number of degrees of freedom", degrees, "from 1 to 1e6");

    public static void CheckShape(double shape, string law) =>
        Require(shape is >= LeastShape and <= MostShape, $"The {law} shape", shape, "from 0.001 to 1e6");

    public static void CheckScale(double scale) =>
        Require(scale >= 0 && double.IsFinite(scale), "The gamma scale", scale, "a finite number, 0 or more");

    public static void CheckMean(double mean) =>
        Require(mean is >= 0 and <= PoissonInversion<Scalar<double>>.LargestMean, "The Poisson mean", mean, "from 0 to 1e9");

    public static void CheckProbability(double probability, string law = "Bernoulli") =>
        Require(probability is >= 0 and <= 1, $"The {law} probability", probability, "from 0 to 1");

    /// <summary>The trials are limited because each adds a term to every draw.</summary>
    public static void CheckTrials(int trials) =>
        Require(trials is >= 0 and <= 10_000, "The number of trials", trials, "from 0 to 10,000");

    private static void Require(bool holds, string parameter, double value, string allowed)
    {
        if (!holds)
            throw new InvalidInputException(Fault.Of(parameter, value, allowed).ToString());
    }
}
