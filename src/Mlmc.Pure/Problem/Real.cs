using System.Globalization;
using Mlmc.Problem;

namespace Mlmc;

/// <summary>
/// A number in a <see cref="NestedModel"/>. Arithmetic on it is recorded, and then compiled to vector code. A
/// <see cref="double"/> converts to it implicitly, and the default is zero.
/// </summary>
public readonly partial struct Real
{
    // Up to this size, a whole power is multiplied out, which is much quicker.
    private const int LargestWholePower = 16;

    internal Real(Tracer tracer, int index) => (Tracer, Index) = (tracer, index);

    private Real(double constant) => Constant = constant;

    /// <summary>The tracer that recorded this value, or null for a constant.</summary>
    internal Tracer? Tracer { get; }

    internal int Index { get; }

    internal double Constant { get; }

    /// <summary>Converts a number to a constant of the model.</summary>
    public static implicit operator Real(double value) => new(value);

    /// <summary>The value itself.</summary>
    public static Real operator +(Real x) => x;

    /// <summary>The value with its sign changed.</summary>
    public static Real operator -(Real x) => Tracer.Apply(Operation.Negate, x);

    /// <summary>The sum.</summary>
    public static Real operator +(Real a, Real b) => Tracer.Apply(Operation.Add, a, b);

    /// <summary>The difference.</summary>
    public static Real operator -(Real a, Real b) => Tracer.Apply(Operation.Subtract, a, b);

    /// <summary>The product.</summary>
    public static Real operator *(Real a, Real b) => Tracer.Apply(Operation.Multiply, a, b);

    /// <summary>The quotient.</summary>
    public static Real operator /(Real a, Real b) => Tracer.Apply(Operation.Divide, a, b);

    /// <summary>Holds where a is below b, and never for NaN.</summary>
    public static Condition operator <(Real a, Real b) => LessThan(a, b);

    /// <summary>Holds where a is above b, and never for NaN.</summary>
    public static Condition operator >(Real a, Real b) => LessThan(b, a);

    /// <summary>Holds where a is at most b, and never for NaN.</summary>
    public static Condition operator <=(Real a, Real b) => LessThanOrEqual(a, b);

    /// <summary>Holds where a is at least b, and never for NaN.</summary>
    public static Condition operator >=(Real a, Real b) => LessThanOrEqual(b, a);

    /// <summary>Holds where a equals b, and never for NaN.</summary>
    public static Condition operator ==(Real a, Real b) => new(Tracer.Apply(Operation.Equal, a, b));

    /// <summary>Holds where a differs from b, and always for NaN.</summary>
    public static Condition operator !=(Real a, Real b) => !(a == b);

    /// <summary>The exponential, to 1 unit in the last place.</summary>
    public static Real Exp(Real x) => Tracer.Apply(Operation.Exp, x);

    /// <summary>The natural logarithm, to 2 units in the last place.</summary>
    public static Real Log(Real x) => Tracer.Apply(Operation.Log, x);

    /// <summary>The square root, correctly rounded.</summary>
    public static Real Sqrt(Real x) => Tracer.Apply(Operation.Sqrt, x);

    /// <summary>The absolute value.</summary>
    public static Real Abs(Real x) => Tracer.Apply(Operation.Abs, x);

    /// <summary>The standard normal distribution function, to 8 units in the last place, far into the lower tail too.</summary>
    public static Real NormalCdf(Real x) => Tracer.Apply(Operation.NormalCdf, x);

    /// <summary>
    /// The inverse of <see cref="NormalCdf"/>, to 8 units in the last place. It is infinite at 0 and 1, and NaN beyond them.
    /// </summary>
    public static Real NormalQuantile(Real probability) => Tracer.Apply(Operation.NormalQuantile, probability);

    /// <summary>The largest whole number that is at most x.</summary>
    public static Real Floor(Real x) => Tracer.Apply(Operation.Floor, x);

    /// <summary>The sine of x radians, to 2 units in the last place. It is NaN beyond ±1e15.</summary>
    public static Real Sin(Real x) => Tracer.Apply(Operation.Sin, x);

    /// <summary>The cosine of x radians, to 2 units in the last place. It is NaN beyond ±1e15.</summary>
    public static Real Cos(Real x) => Tracer.Apply(Operation.Cos, x);

    /// <summary>The hyperbolic tangent, to 4 units in the last place.</summary>
    public static Real Tanh(Real x) => Tracer.Apply(Operation.Tanh, x);

    /// <summary>The terms added in order, or 0 if there are none.</summary>
    public static Real Sum(params IEnumerable<Real> terms)
    {
        ArgumentNullException.ThrowIfNull(terms);
        return terms.DefaultIfEmpty().Aggregate((sum, term) => sum + term);
    }

    /// <summary>
    /// The entry at an index, which counts from 0 and is rounded down. Off either end it is that end's entry,
    /// and for NaN it is NaN.
    /// </summary>
    /// <param name="table">Finite numbers, which are copied.</param>
    /// <param name="index">The place to read, such as an age.</param>
    /// <exception cref="InvalidInputException">The table is empty, or an entry is not finite.</exception>
    public static Real Lookup(IReadOnlyList<double> table, Real index) => Lookups.Lookup(table, index);

    /// <summary>
    /// The value at an index, as <see cref="Lookup"/> reads it, from values that differ from path to path, such as the prices of
    /// several funds. Its cost is proportional to their number.
    /// </summary>
    /// <param name="values">The values to choose from. There must be at least one.</param>
    /// <param name="index">The place to read, counted from 0 and rounded down.</param>
    /// <exception cref="InvalidInputException">There are no values.</exception>
    public static Real At(IReadOnlyList<Real> values, Real index) => Lookups.At(values, index);

    /// <summary>
    /// The value at x of the straight lines that join the points (knots[i], values[i]). Off either end it is that end's
    /// value, and for NaN it is NaN.
    /// </summary>
    /// <param name="knots">Finite numbers that increase strictly, with any spacing. They are copied.</param>
    /// <param name="values">One finite number for each knot. They are copied.</param>
    /// <param name="x">The place to read, such as a term.</param>
    /// <exception cref="InvalidInputException">The knots or the values are not as described.</exception>
    public static Real Interpolate(IReadOnlyList<double> knots, IReadOnlyList<double> values, Real x) =>
        Lookups.Interpolate(knots, values, x);

    /// <summary>The smaller of two values, or NaN if either is.</summary>
    public static Real Min(Real a, Real b) => Tracer.Apply(Operation.Min, a, b);

    /// <summary>The larger of two values, or NaN if either is.</summary>
    public static Real Max(Real a, Real b) => Tracer.Apply(Operation.Max, a, b);

    /// <summary>x, held between two bounds. It is NaN if any of the three is, and it is high where low is above high.</summary>
    public static Real Clamp(Real x, Real low, Real high) => Min(high, Max(low, x));

    /// <summary>
    /// x to the power y, with the special cases of <see cref="Math.Pow"/>.
    /// It is good to 2 + 4·|y·ln x| units in the last place,
    /// or to 2·|y| where y is a constant whole number from −16 to 16.
    /// </summary>
    public static Real Pow(Real x, Real y) =>
        y.Tracer is null && double.IsInteger(y.Constant) && Math.Abs(y.Constant) <= LargestWholePower
            ? WholePower(y.Constant < 0 ? 1 / x : x, (int)Math.Abs(y.Constant))
            : Tracer.Apply(Operation.Pow, x, y);

    /// <summary>Stands in for <c>if</c>. Both values are computed, but the one not chosen does no harm, even as NaN.</summary>
    public static Real Where(Condition condition, Real whenTrue, Real whenFalse) => condition.Mask.Tracer is null
        ? condition.Mask.Constant == 0 ? whenFalse : whenTrue
        : Tracer.Apply(Operation.Where, condition.Mask, whenTrue, whenFalse);

    /// <summary>
    /// A value with a control variate: value − coefficient × (control − mean). It has the value's mean in every scenario, and
    /// less noise if the control moves with it.
    /// </summary>
    /// <param name="value">A path's loss, or a part of it.</param>
    /// <param name="control">Another quantity of the same path.</param>
    /// <param name="mean">The control's exact mean in the scenario.</param>
    /// <param name="coefficient">
    /// The control's multiplier. It is best near the slope of the value on the control, such as an option's delta. It may depend
    /// on the scenario, but not on the path.
    /// </param>
    public static Real Controlled(Real value, Real control, Real mean, Real coefficient) =>
        value - (coefficient * (control - mean));

    /// <summary>Whether the two are the same constant or the same expression. To compare values, use ==.</summary>
    public override bool Equals(object? obj) =>
        obj is Real other && Tracer == other.Tracer && Index == other.Index && Constant.Equals(other.Constant);

    /// <inheritdoc/>
    public override int GetHashCode() => Index ^ Constant.GetHashCode();

    /// <summary>A constant's value. Anything that depends on a draw has no single value to show.</summary>
    public override string ToString() => Tracer is null ? Constant.ToString(CultureInfo.InvariantCulture) : "(random)";

    private static Real WholePower(Real x, int power) => power switch
    {
        0 => 1,
        1 => x,
        _ => WholePower(x, power / 2) * WholePower(x, power - (power / 2)),
    };
}
