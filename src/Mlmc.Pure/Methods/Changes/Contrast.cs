using Mlmc.Estimation;

namespace Mlmc.Methods.Changes;

/// <summary>A sum of multiples of each later version's figure less the first's: a change, or a finite difference.</summary>
/// <param name="Factors">The multiple for each later version.</param>
/// <param name="Doubt">The multiples of a second sum, whose size bounds the error of a finite difference.</param>
/// <param name="Step">The change in a parameter, by which the sum is divided.</param>
internal sealed record Contrast(ImmutableArray<double> Factors, ImmutableArray<double> Doubt, double Step = 1)
{
    public static Contrast Change { get; } = new([1], [0]);

    /// <summary>In steps, the places of a central difference.</summary>
    public static ImmutableArray<double> CentralPlaces { get; } = [-1, 1, -2, 2];

    /// <summary>In steps, the places of a one-sided difference, for a parameter at the end of its range.</summary>
    public static ImmutableArray<double> OneSidedPlaces { get; } = [0, 1, 2];

    /// <summary>Richardson's extrapolation of the differences over one step and over two. Its correction is the doubt.</summary>
    public static Contrast Central(double step) => new([2.0 / 3, 1.0 / 12, -1.0 / 12], [1.0 / 6, 1.0 / 12, -1.0 / 12], step);

    /// <inheritdoc cref="Central"/>
    public static Contrast OneSided(double step) => new([2, -0.5], [1, -0.5], step);

    /// <summary>
    /// The contrast's interval for a target. A kink in the law shows far more clearly in a VaR or a probability than in the ES or
    /// the excess there.
    /// </summary>
    public Interval In(PairedSample sample, Target target, bool hasAtom = false)
    {
        Rungs Summed(ImmutableArray<double> factors, Target of) =>
            Rungs.Sum([.. factors.Zip(sample.Changes(of), (factor, change) => (factor / Step, change))]);
        var steps = from term in target.Terms
                    where term.Target.Function is null
                    select term.Target.IsAtLevel ? Target.ValueAtRisk(term.Target.At) : Target.Exceedance(term.Target.At);
        var isRough = steps.Any(step => hasAtom || Summed(Factors, step).IsRough);
        var interval = Summed(Factors, target).ToInterval(isRough);
        var doubt = Summed(Doubt, target).Estimate.Evident;
        return interval with { BiasAllowance = interval.BiasAllowance + doubt, Caution = doubt };
    }
}
