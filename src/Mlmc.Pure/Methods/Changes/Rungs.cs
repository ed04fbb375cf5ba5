using Mlmc.Estimation;

namespace Mlmc.Methods.Changes;

/// <summary>
/// A target's estimate, and two contrasts that show its bias. All three are linear, so versions are combined before any is
/// judged, and what the versions share cancels.
/// </summary>
/// <param name="Estimate">2T₁ − T₂, where Tⱼ has 1/j of the paths and √j bandwidths. The leading biases cancel in it.</param>
/// <param name="Rest">2T₁ − 3T₂ + T₄, which shows what is left of them.</param>
/// <param name="Twist">The third difference of T₁ across the threshold. A step right at the threshold shows only in this.</param>
/// <param name="FirstStep">T₂ − T₁.</param>
internal sealed record Rungs(Linearized Estimate, Linearized Rest, Linearized Twist, double FirstStep)
{
    /// <summary>In bandwidths: the twist's inner points.</summary>
    private const double TwistStep = 1.5;

    /// <summary>
    /// The bias over the rest, if the next term of Tⱼ goes as j^1.5, as on the benchmark's life. For j² it is 1/3.
    /// </summary>
    private const double SmoothBias = 0.55;

    /// <summary>The least ratio of the rungs' steps that is allowed for. The benchmark's caps come near it.</summary>
    private const double LeastRatio = 1.1;

    /// <summary>Smoothing halves a step, and its twist is 0.456 of it under noise as wide as the bandwidth.</summary>
    private const double StepBias = 0.5 / 0.456;

    /// <summary>
    /// Beside a kink or an atom, the bias is up to this many first steps. It is √2 at a kink, and 2.8 at the benchmark's cap.
    /// </summary>
    private const double RoughBias = 3;

    /// <summary>Whether the bias that stands out is no smaller than the leading one, as it would be in a smooth law.</summary>
    public bool IsRough => EvidentBias > Math.Abs(FirstStep);

    /// <summary>
    /// The bias from a kink or a step, wherever one lies, as far as the contrasts stand out from their own errors.
    /// </summary>
    private double EvidentBias => double.Hypot(Rest.Evident / (Ratio - 1), StepBias * Twist.Evident);

    /// <summary>
    /// The ratio of the second step to the first, by which the bias is summed as a geometric series. It is 2 for a smooth law, √2
    /// at a kink, and less while the noise is wider than an atom's surroundings.
    /// </summary>
    private double Ratio =>
        2 + (Rest.Value / FirstStep) is > 0.5 and var ratio ? Math.Clamp(ratio, LeastRatio, Math.Sqrt(2)) : Math.Sqrt(2);

    /// <param name="at">T, from the number of parts of the paths, and a move of the threshold in bandwidths.</param>
    /// <param name="isSmoothed">Whether such a move changes T.</param>
    public static Rungs Of(Func<int, double, Linearized> at, bool isSmoothed)
    {
        var (whole, halves) = (at(1, 0), at(2, 0));
        return new(
            Linearized.Sum((2, whole), (-1, halves)),
            Linearized.Sum((2, whole), (-3, halves), (1, at(4, 0))),
            isSmoothed
                ? Linearized.Sum(
                    (2, at(1, TwistStep)), (-2, at(1, -TwistStep)), (-1, at(1, 2 * TwistStep)), (1, at(1, -2 * TwistStep)))
                : Linearized.Sum((0, whole)),
            halves.Value - whole.Value);
    }

    /// <param name="isRough">Whether a kink or an atom is known to lie there, though these contrasts may not show it.</param>
    public Interval ToInterval(bool isRough) => new(
        Estimate.Value,
        Estimate.StandardError,
        (SmoothBias * Math.Abs(Rest.Value)) + Math.Max(EvidentBias, isRough ? RoughBias * Math.Abs(FirstStep) : 0))
    {
        Freedom = Estimate.Freedom,
    };

    public static Rungs Sum(params (double Factor, Rungs Part)[] parts)
    {
        Linearized Summed(Func<Rungs, Linearized> of) => Linearized.Sum([.. parts.Select(one => (one.Factor, of(one.Part)))]);
        return new(
            Summed(one => one.Estimate), Summed(one => one.Rest), Summed(one => one.Twist),
            parts.Sum(one => one.Factor * one.Part.FirstStep));
    }
}
