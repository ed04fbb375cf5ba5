namespace Mlmc.Samples;

/// <summary>A scenario's term, as coefficients of f(mean), f(first half's mean) and f(second half's mean).</summary>
internal readonly record struct TermRule(double Mean, double First, double Second)
{
    public static TermRule Plain => new(1, 0, 0);

    /// <summary>The paper's standard difference, ΔY^S.</summary>
    public static TermRule Standard => new(1, -1, 0);

    /// <summary>The paper's antithetic difference, ΔY^A. Halves of unequal size count by their shares of the paths.</summary>
    public static TermRule Antithetic(double firstShare = 0.5) => new(1, -firstShare, firstShare - 1);

    /// <summary>Plain plus antithetic, in which the first-order bias cancels.</summary>
    public static TermRule Richardson(double firstShare = 0.5) => Antithetic(firstShare) with { Mean = 2 };

    public TermRule Times(double factor) => new(factor * Mean, factor * First, factor * Second);

    /// <summary>The term less its value for a constant f, so that a large constant costs no precision.</summary>
    public double Apply(Func<double, double> f, double mean, double first, double second, double constant = 0) =>
        (Mean * (f(mean) - constant))
        + (First == 0 ? 0 : First * (f(first) - constant))
        + (Second == 0 ? 0 : Second * (f(second) - constant));
}
