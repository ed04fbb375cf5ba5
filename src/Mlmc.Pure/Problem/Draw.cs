using Mlmc.Problem;

namespace Mlmc;

/// <summary>The randomness of one function of a <see cref="NestedModel"/>. Each call is a new, independent variable.</summary>
public sealed class Draw
{
    /// <summary>The least that a uniform made from an outer normal can be.</summary>
    internal const double LowestUniform = 1e-300;

    /// <summary>The last double below 1.</summary>
    internal const double HighestUniform = 1 - Numerics.Portable.DeepestTail;

    private readonly Tracer tracer;
    private readonly bool isOuter;

    internal Draw(Tracer tracer, bool isOuter) => (this.tracer, this.isOuter) = (tracer, isOuter);

    /// <summary>Names a value of the scenario, and returns it. Results then say what it is at a VaR, and beyond one.</summary>
    /// <param name="name">It must differ from the model's other factors'.</param>
    /// <param name="value">In the factor's own unit.</param>
    /// <exception cref="InvalidInputException">This is the inner function's draw.</exception>
    public Real Factor(string name, Real value)
    {
        ArgumentNullException.ThrowIfNull(name);
        if (!isOuter) throw ModelLabels.FactorInPath(name);
        tracer.NameFactor(this, name, value);
        return value;
    }

    /// <summary>A standard normal variable.</summary>
    public Real Normal() => tracer.NextDraw(this, isOuter ? Operation.OuterNormal : Operation.InnerNormal);

    /// <summary>A uniform variable, strictly between 0 and 1.</summary>
    public Real Uniform() => isOuter
        ? Real.Min(HighestUniform, Real.Max(LowestUniform, Real.NormalCdf(Normal())))
        : tracer.NextDraw(this, Operation.InnerUniform);
}
