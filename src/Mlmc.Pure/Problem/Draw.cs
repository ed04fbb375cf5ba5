using Mlmc.Numerics;
using Mlmc.Problem;

namespace Mlmc;

/// <summary>The randomness of one function of a <see cref="NestedModel"/>. Each call is a new, independent variable.</summary>
public sealed class Draw
{
    /// <summary>The least that a uniform made from an outer normal can be.</summary>
    internal const double LowestUniform = 1e-300;

    /// <summary>The last double below 1.</summary>
    internal const double HighestUniform = 1 - Portable.DeepestTail;

    private readonly Tracer tracer;
    private readonly bool isOuter;

    internal Draw(Tracer tracer, bool isOuter) => (this.tracer, this.isOuter) = (tracer, isOuter);

    /// <summary>
    /// Names a value of the scenario as a risk factor, and returns it. Results then give the factor's mean at a VaR, and beyond
    /// it for an ES.
    /// </summary>
    /// <param name="name">The factor's name, which must differ from those of the model's other factors.</param>
    /// <param name="value">The factor's value, in its own unit.</param>
    /// <exception cref="InvalidInputException">It is called on the inner function's draw.</exception>
    public Real Factor(string name, Real value)
    {
        ArgumentNullException.ThrowIfNull(name);
        if (!isOuter) throw ModelLabels.FactorInPath(name);
        tracer.NameFactor(this, name, value);
        return value;
    }

    /// <summary>A standard normal variable.</summary>
    public Real Normal() => tracer.NextDraw(this, isOuter ? Operation.OuterNormal : Operation.InnerNormal);

    /// <summary>
    /// Importance sampling by hand: a normal variable around a shift, and its likelihood ratio. A payoff of that value, times
    /// that weight, has the mean that it would have with <see cref="Normal"/>.
    /// </summary>
    /// <param name="shift">
    /// The variable's mean: choose the value at which the payoff begins. It may depend on the scenario, and on earlier draws.
    /// </param>
    /// <exception cref="InvalidInputException">It is called on the outer function's draw.</exception>
    public (Real Value, Real Weight) ShiftedNormal(Real shift)
    {
        if (isOuter) throw LawParameters.ShiftInScenario();
        var normal = Normal();
        return (normal + shift, Real.Exp(-shift * (normal + (0.5 * shift))));
    }

    /// <summary>A uniform variable, strictly between 0 and 1.</summary>
    public Real Uniform() => isOuter
        ? Real.Min(HighestUniform, Real.Max(LowestUniform, Real.NormalCdf(Normal())))
        : tracer.NextDraw(this, Operation.InnerUniform);

    /// <summary>Standard normal variables with the given correlations, made from one <see cref="Normal"/> each.</summary>
    public Real[] CorrelatedNormals(CorrelationMatrix correlation)
    {
        ArgumentNullException.ThrowIfNull(correlation);
        Real[] normals = [.. Enumerable.Range(0, correlation.Size).Select(_ => Normal())];
        return [.. correlation.Loadings.Select(row => Real.Sum(row.Select(term => term.Weight * normals[term.Normal])))];
    }

    /// <summary>
    /// Standard normal variables joined by a t copula, so that their extremes come together more often than those of
    /// <see cref="CorrelatedNormals"/>. They take one <see cref="Normal"/> each, and then one more that they share.
    /// <see cref="Real.NormalCdf"/> turns them into the copula's uniforms.
    /// </summary>
    /// <param name="correlation">The copula's matrix.</param>
    /// <param name="degreesOfFreedom">A number from 1 to 1e6, whole or not. Fewer tie the extremes more closely.</param>
    /// <exception cref="InvalidInputException">The degrees of freedom are out of range.</exception>
    public Real[] TCopulaNormals(CorrelationMatrix correlation, double degreesOfFreedom)
    {
        LawParameters.CheckDegreesOfFreedom(degreesOfFreedom);
        var normals = CorrelatedNormals(correlation);
        var inverseChiSquare = 0.5 / Gamma(degreesOfFreedom / 2, 1);
        var scores = tracer.Fitted(StudentLaw.FitScoreRatio, degreesOfFreedom);
        return Array.ConvertAll(normals, normal =>
        {
            // The t variable is normal·√(ν/χ²), so its t²/ν is normal²/χ².
            var rough = Real.Sqrt(degreesOfFreedom * Tracer.Apply(Operation.LogOnePlus, normal * normal * inverseChiSquare));
            return Real.Where(normal < 0, -rough, rough) * Tracer.Read(Operation.Piecewise, scores, rough);
        });
    }

    /// <summary>
    /// A variable of Student's t law, as an increasing function of one <see cref="Normal"/>. It is not scaled to a variance of 1.
    /// </summary>
    /// <param name="degreesOfFreedom">A number from 1 to 1e6, whole or not.</param>
    /// <exception cref="InvalidInputException">The degrees of freedom are out of range.</exception>
    public Real StudentT(double degreesOfFreedom)
    {
        LawParameters.CheckDegreesOfFreedom(degreesOfFreedom);
        var normal = Normal();
        var ratios = tracer.Fitted(StudentLaw.FitLogQuantileRatio, degreesOfFreedom);
        return normal * Real.Exp(Tracer.Read(Operation.Piecewise, ratios, Real.Abs(normal)));
    }

    /// <summary>
    /// A gamma variable with mean shape × scale. It is an increasing function of one <see cref="Normal"/> if the shape is a
    /// constant, and otherwise of two.
    /// </summary>
    /// <param name="shape">The shape, from 0.001 to 1e6. Outside that range the variable is NaN.</param>
    /// <param name="scale">The scale, 0 or more. Below 0 the variable is NaN.</param>
    /// <exception cref="InvalidInputException">A constant shape or scale is out of range.</exception>
    public Real Gamma(Real shape, Real scale)
    {
        if (scale.Tracer is null)
            LawParameters.CheckScale(scale.Constant);
        return Real.Exp(LogGamma(shape, "gamma")) * Real.Where(scale >= 0, scale, double.NaN);
    }

    /// <summary>A beta variable with mean a / (a + b), which is one gamma variable's share of the sum of two.</summary>
    /// <param name="a">The first shape, from 0.001 to 1e6. Outside that range the variable is NaN.</param>
    /// <param name="b">The second shape, with the same range.</param>
    /// <exception cref="InvalidInputException">A constant shape is out of range.</exception>
    public Real Beta(Real a, Real b) => 1 / (1 + Real.Exp(-LogGamma(a, "beta") + LogGamma(b, "beta")));

    /// <summary>
    /// A binomial count, as an increasing function of one <see cref="Normal"/>. Its cost is proportional to the number of trials.
    /// </summary>
    /// <param name="trials">The number of trials, from 0 to 10,000.</param>
    /// <param name="probability">The probability of each success, from 0 to 1. Outside that range the count is NaN.</param>
    /// <exception cref="InvalidInputException">The trials, or a constant probability, are out of range.</exception>
    public Real Binomial(int trials, Real probability)
    {
        LawParameters.CheckTrials(trials);
        if (probability.Tracer is null)
            LawParameters.CheckProbability(probability.Constant, "binomial");
        return VaryingLaws.Binomial(trials, probability, Normal());
    }

    /// <summary>
    /// A Poisson count, as an increasing function of one <see cref="Normal"/>. Its cost is the same for every mean.
    /// </summary>
    /// <param name="mean">The mean, from 0 to 1e9. Outside that range the count is NaN.</param>
    /// <exception cref="InvalidInputException">A constant mean is out of range.</exception>
    public Real Poisson(Real mean)
    {
        if (mean.Tracer is null)
            LawParameters.CheckMean(mean.Constant);
        var normal = Normal();
        var candidate = Tracer.Apply(Operation.PoissonCandidate, normal, mean);
        return Tracer.Read(Operation.PoissonCount, PoissonTable.Corrections, normal, mean, candidate);
    }

    /// <summary>1 with the given probability, and otherwise 0. It is 1 for the high values of one <see cref="Normal"/>.</summary>
    /// <param name="probability">The probability of a 1, from 0 to 1. Outside that range the variable is NaN.</param>
    /// <exception cref="InvalidInputException">A constant probability is out of range.</exception>
    public Real Bernoulli(Real probability)
    {
        if (probability.Tracer is null)
            LawParameters.CheckProbability(probability.Constant);

        // Where the probability depends only on the scenario, comparing normals computes the quantile once a scenario,
        // and not on every path.
        var threshold = -Real.NormalQuantile(probability);
        var otherwise = Real.Where(threshold <= double.PositiveInfinity, 0, double.NaN);
        return Real.Where(Normal() > threshold, 1, otherwise);
    }

    private Real LogGamma(Real shape, string law)
    {
        if (shape.Tracer is not null) return VaryingLaws.LogGamma(shape, Normal(), Normal());
        LawParameters.CheckShape(shape.Constant, law);
        var place = Normal() + NormalScore.Reach;
        return Tracer.Read(Operation.Piecewise, tracer.Fitted(GammaLaw.FitLogQuantile, shape.Constant), place);
    }
}
