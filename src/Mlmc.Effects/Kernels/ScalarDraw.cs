using System.Runtime.CompilerServices;
using Mlmc.Kernels;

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

    /// <summary>A standard normal variable.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Normal() => supply.Next(normal: true);

    /// <summary>A uniform variable, strictly between 0 and 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Uniform() => supply.Next(normal: false);
}
