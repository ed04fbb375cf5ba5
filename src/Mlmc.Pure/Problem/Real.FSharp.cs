using System.ComponentModel;
using System.Diagnostics.CodeAnalysis;
using Mlmc.Problem;

namespace Mlmc;

// These members are for F#, which converts no operand implicitly, and whose own comparisons can only give a bool.
[SuppressMessage("Naming", "CA1707", Justification = "F# finds its operators by these names.")]
[SuppressMessage("Style", "IDE1006", Justification = "F# finds its operators by these names.")]
public readonly partial struct Real
{
    /// <summary>Zero, from which F#'s <c>List.sum</c> starts.</summary>
    public static Real Zero => default;

    /// <summary>One, from which F#'s <c>pown</c> starts.</summary>
    public static Real One => 1;

    /// <summary>Converts a whole number to a constant of the model.</summary>
    public static implicit operator Real(int value) => (double)value;

    /// <summary>The power, for F#'s <c>**</c>.</summary>
    public static Real Pow(Real x, double y) => Pow(x, (Real)y);

    /// <summary>The power, for F#'s <c>**</c>.</summary>
    public static Real Pow(Real x, int y) => Pow(x, (Real)y);

    /// <summary>The sum.</summary>
    public static Real operator +(Real a, double b) => a + (Real)b;

    /// <summary>The sum.</summary>
    public static Real operator +(double a, Real b) => (Real)a + b;

    /// <summary>The sum.</summary>
    public static Real operator +(Real a, int b) => a + (Real)b;

    /// <summary>The sum.</summary>
    public static Real operator +(int a, Real b) => (Real)a + b;

    /// <summary>The difference.</summary>
    public static Real operator -(Real a, double b) => a - (Real)b;

    /// <summary>The difference.</summary>
    public static Real operator -(double a, Real b) => (Real)a - b;

    /// <summary>The difference.</summary>
    public static Real operator -(Real a, int b) => a - (Real)b;

    /// <summary>The difference.</summary>
    public static Real operator -(int a, Real b) => (Real)a - b;

    /// <summary>The product.</summary>
    public static Real operator *(Real a, double b) => a * (Real)b;

    /// <summary>The product.</summary>
    public static Real operator *(double a, Real b) => (Real)a * b;

    /// <summary>The product.</summary>
    public static Real operator *(Real a, int b) => a * (Real)b;

    /// <summary>The product.</summary>
    public static Real operator *(int a, Real b) => (Real)a * b;

    /// <summary>The quotient.</summary>
    public static Real operator /(Real a, double b) => a / (Real)b;

    /// <summary>The quotient.</summary>
    public static Real operator /(double a, Real b) => (Real)a / b;

    /// <summary>The quotient.</summary>
    public static Real operator /(Real a, int b) => a / (Real)b;

    /// <summary>The quotient.</summary>
    public static Real operator /(int a, Real b) => (Real)a / b;

    /// <summary>The quotient, for F#'s <c>List.average</c>.</summary>
    public static Real DivideByInt(Real x, int count) => x / count;

    /// <summary>The operator &lt;, for languages such as F# that can't call it.</summary>
    public static Condition LessThan(Real a, Real b) => new(Tracer.Apply(Operation.Less, a, b));

    /// <summary>The operator &lt;=, for languages such as F# that can't call it.</summary>
    public static Condition LessThanOrEqual(Real a, Real b) => new(Tracer.Apply(Operation.LessOrEqual, a, b));

    /// <summary>The operator <c>.&lt;</c> of F#.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static Condition op_DotLess(Real a, Real b) => a < b;

    /// <summary>The operator <c>.&lt;</c> of F#.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static Condition op_DotLess(Real a, double b) => a < b;

    /// <summary>The operator <c>.&lt;</c> of F#.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static Condition op_DotLess(Real a, int b) => a < b;

    /// <summary>The operator <c>.&gt;</c> of F#.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static Condition op_DotGreater(Real a, Real b) => a > b;

    /// <summary>The operator <c>.&gt;</c> of F#.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static Condition op_DotGreater(Real a, double b) => a > b;

    /// <summary>The operator <c>.&gt;</c> of F#.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static Condition op_DotGreater(Real a, int b) => a > b;

    /// <summary>The operator <c>.&lt;=</c> of F#.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static Condition op_DotLessEquals(Real a, Real b) => a <= b;

    /// <summary>The operator <c>.&lt;=</c> of F#.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static Condition op_DotLessEquals(Real a, double b) => a <= b;

    /// <summary>The operator <c>.&lt;=</c> of F#.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static Condition op_DotLessEquals(Real a, int b) => a <= b;

    /// <summary>The operator <c>.&gt;=</c> of F#.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static Condition op_DotGreaterEquals(Real a, Real b) => a >= b;

    /// <summary>The operator <c>.&gt;=</c> of F#.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static Condition op_DotGreaterEquals(Real a, double b) => a >= b;

    /// <summary>The operator <c>.&gt;=</c> of F#.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static Condition op_DotGreaterEquals(Real a, int b) => a >= b;

    /// <summary>The operator <c>.=</c> of F#.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static Condition op_DotEquals(Real a, Real b) => a == b;

    /// <summary>The operator <c>.=</c> of F#.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static Condition op_DotEquals(Real a, double b) => a == b;

    /// <summary>The operator <c>.=</c> of F#.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static Condition op_DotEquals(Real a, int b) => a == b;

    /// <summary>The operator <c>.&lt;&gt;</c> of F#.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static Condition op_DotLessGreater(Real a, Real b) => a != b;

    /// <summary>The operator <c>.&lt;&gt;</c> of F#.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static Condition op_DotLessGreater(Real a, double b) => a != b;

    /// <summary>The operator <c>.&lt;&gt;</c> of F#.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static Condition op_DotLessGreater(Real a, int b) => a != b;
}
