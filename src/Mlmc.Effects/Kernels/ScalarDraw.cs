using System.Runtime.CompilerServices;
using Mlmc.Kernels;
using Mlmc.Numerics;
using Mlmc.Problem;
using Lane = Mlmc.Numerics.Scalar<double>;

namespace Mlmc;

/// <summary>
/// The randomness of one call of a <see cref="ScalarModel"/>'s function. Each use is a new, independent variable.
/// It belongs to that call and its thread: don't keep it.
/// </summary>
public sealed class ScalarDraw
{
    private readonly DrawSupply supply;

    internal ScalarDraw(DrawSupply supply) => this.supply = supply;

    /// <summary>
    /// A generator for other libraries, such as Math.NET's distributions. It follows the run's seed, but it is slower than
    /// <see cref="Normal"/> and <see cref="Uniform"/>, and neither tail sampling nor Sobol points can steer it.
    /// </summary>
    public Random Random => supply.Random;

    /// <summary>The factors that the outer function has named in this call. It is null in the inner function.</summary>
    internal List<(string Name, double Value)>? Named { get; set; }

    /// <summary>
    /// Names a value of the scenario, and returns it. Results then say what that factor is at a VaR, and beyond it. Every
    /// scenario must name the same factors.
    /// </summary>
    /// <param name="name">The factor's name, which no other factor of the model may have.</param>
    /// <param name="value">The factor's value, in its own unit.</param>
    /// <exception cref="InvalidInputException">It was called in the inner function.</exception>
    public double Factor(string name, double value)
    {
        ArgumentNullException.ThrowIfNull(name);
        (Named ?? throw ModelLabels.FactorInPath(name)).Add((name, value));
        return value;
    }

    /// <summary>A standard normal variable.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Normal() => supply.Next(normal: true);

    /// <inheritdoc cref="Draw.ShiftedNormal"/>
    public (double Value, double Weight) ShiftedNormal(double shift)
    {
        if (Named is not null) throw LawParameters.ShiftInScenario();
        var normal = Normal();
        return (normal + shift, Portable.Exp(-shift * (normal + (0.5 * shift))));
    }

    /// <summary>A uniform variable, strictly between 0 and 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Uniform() => supply.Next(normal: false);

    /// <inheritdoc cref="Draw.CorrelatedNormals"/>
    public double[] CorrelatedNormals(CorrelationMatrix correlation)
    {
        ArgumentNullException.ThrowIfNull(correlation);
        var (normals, joined) = (new double[correlation.Size], new double[correlation.Size]);
        for (var index = 0; index < normals.Length; index++)
            normals[index] = Normal();
        for (var index = 0; index < joined.Length; index++)
        {
            foreach (var (normal, weight) in correlation.Loadings[index])
                joined[index] += weight * normals[normal];
        }

        return joined;
    }

    /// <inheritdoc cref="Draw.TCopulaNormals"/>
    public double[] TCopulaNormals(CorrelationMatrix correlation, double degreesOfFreedom)
    {
        LawParameters.CheckDegreesOfFreedom(degreesOfFreedom);
        var normals = CorrelatedNormals(correlation);
        var (law, stretch) = (new StudentLaw(degreesOfFreedom), Math.Sqrt(degreesOfFreedom / Gamma(degreesOfFreedom / 2, 2)));
        return Array.ConvertAll(normals, normal => Math.CopySign(law.Score(Math.Abs(normal) * stretch), normal));
    }

    /// <inheritdoc cref="Draw.StudentT"/>
    public double StudentT(double degreesOfFreedom)
    {
        LawParameters.CheckDegreesOfFreedom(degreesOfFreedom);
        var normal = Normal();
        return normal * new StudentLaw(degreesOfFreedom).QuantileRatio(Math.Min(Math.Abs(normal), NormalScore.Reach));
    }

    /// <summary>A gamma variable with mean shape × scale, which rises with one <see cref="Normal"/>.</summary>
    /// <param name="shape">From 0.001 to 1e6.</param>
    /// <param name="scale">A finite number, 0 or more.</param>
    /// <exception cref="InvalidInputException">The shape or the scale is out of range.</exception>
    public double Gamma(double shape, double scale)
    {
        LawParameters.CheckScale(scale);
        return scale * Portable.Exp(LogGamma(shape, "gamma"));
    }

    /// <summary>A beta variable with mean a / (a + b), which is one gamma variable's share of the sum of two.</summary>
    /// <param name="a">From 0.001 to 1e6.</param>
    /// <param name="b">From 0.001 to 1e6.</param>
    /// <exception cref="InvalidInputException">A shape is out of range.</exception>
    public double Beta(double a, double b) => 1 / (1 + Portable.Exp(-LogGamma(a, "beta") + LogGamma(b, "beta")));

    /// <summary>
    /// A binomial count of successes, which rises with one <see cref="Normal"/>. Its cost grows in proportion to the trials.
    /// </summary>
    /// <param name="trials">From 0 to 10,000.</param>
    /// <param name="probability">The probability of success in each trial, from 0 to 1.</param>
    /// <exception cref="InvalidInputException">The trials or the probability are out of range.</exception>
    public int Binomial(int trials, double probability)
    {
        LawParameters.CheckTrials(trials);
        LawParameters.CheckProbability(probability, "binomial");

        // Arithmetic on constants is done at once, and not traced.
        return (int)VaryingLaws.Binomial(trials, probability, Normal()).Constant;
    }

    /// <summary>A Poisson count, which rises with one <see cref="Normal"/>. Its cost is the same for every mean.</summary>
    /// <param name="mean">From 0 to 1e9.</param>
    /// <exception cref="InvalidInputException">The mean is out of range.</exception>
    public int Poisson(double mean)
    {
        LawParameters.CheckMean(mean);
        var normal = Normal();
        var candidate = PoissonInversion<Lane>.Candidate(normal, mean);
        return (int)PoissonInversion<Lane>.Count(PoissonTable.Corrections, normal, mean, candidate).Value;
    }

    /// <summary>1 with the given probability, and otherwise 0. It is 1 for the high values of one <see cref="Normal"/>.</summary>
    /// <param name="probability">From 0 to 1.</param>
    /// <exception cref="InvalidInputException">The probability is out of range.</exception>
    public int Bernoulli(double probability)
    {
        LawParameters.CheckProbability(probability);
        return Normal() > -Portable.KernelQuantile(probability) ? 1 : 0;
    }

    private double LogGamma(double shape, string law)
    {
        LawParameters.CheckShape(shape, law);
        return new GammaLaw(shape).LogQuantile(Math.Clamp(Normal(), -NormalScore.Reach, NormalScore.Reach));
    }
}
