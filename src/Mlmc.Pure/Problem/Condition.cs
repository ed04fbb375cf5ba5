using Mlmc.Problem;

namespace Mlmc;

/// <summary>
/// A comparison of <see cref="Real"/>s. It differs from path to path, so it can't steer an <c>if</c>:
/// give it to <see cref="Real.Where"/>.
/// </summary>
public readonly struct Condition
{
    internal Condition(Real mask) => Mask = mask;

    /// <summary>All ones where the condition holds, and zero elsewhere.</summary>
    internal Real Mask { get; }

    /// <summary>Holds where both conditions do.</summary>
    public static Condition operator &(Condition a, Condition b) => new(Tracer.Apply(Operation.And, a.Mask, b.Mask));

    /// <summary>Holds where either condition does.</summary>
    public static Condition operator |(Condition a, Condition b) => new(Tracer.Apply(Operation.Or, a.Mask, b.Mask));

    /// <summary>Holds where the condition does not.</summary>
    public static Condition operator !(Condition condition) => new(Tracer.Apply(Operation.Not, condition.Mask));
}
