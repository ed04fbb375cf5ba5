using System.Runtime.CompilerServices;
using Mlmc.Kernels;
using Mlmc.Problem;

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
    /// Names a value of the scenario, and returns it. Results then say what it is at a VaR, and beyond one. Every scenario must
    /// name the same factors.
    /// </summary>
    /// <param name="name">It must differ from the model's other factors'.</param>
    /// <param name="value">In the factor's own unit.</param>
    /// <exception cref="InvalidInputException">This is the inner function's draw.</exception>
    public double Factor(string name, double value)
    {
        ArgumentNullException.ThrowIfNull(name);
        (Named ?? throw ModelLabels.FactorInPath(name)).Add((name, value));
        return value;
    }

    /// <summary>A standard normal variable.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Normal() => supply.Next(normal: true);

    /// <summary>A uniform variable, strictly between 0 and 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Uniform() => supply.Next(normal: false);
}
