using MathNet.Numerics;

namespace Mlmc.Vetting;

/// <summary>
/// A sign test, on outcomes that are tosses of a fair coin if a worker is sound, whatever the law of its losses.
/// </summary>
/// <remarks>
/// The evidence is the likelihood of a coin with a uniformly drawn bias, over that of a fair one. For a fair coin its mean is
/// 1, and so is that of a product of such ratios. By Markov's inequality it reaches 1e9 with a chance of at most 1e-9.
/// </remarks>
internal readonly record struct SignTest(int Heads, int Tails)
{
    /// <summary>Sums that are taken in another order differ by about this share, which is no noise.</summary>
    private const double Fuzz = 1e-10;

    public static double DecisiveLogEvidence { get; } = Math.Log(1e9);

    public int Count => Heads + Tails;

    public double LogEvidence => (Count * Math.Log(2)) + SpecialFunctions.BetaLn(Heads + 1, Tails + 1);

    public bool Rejects => Heads > Tails && LogEvidence >= DecisiveLogEvidence;

    /// <summary>
    /// Whether heads lead by enough for more tosses to be worth their cost. A fair coin does that about once in 200 tries.
    /// </summary>
    public bool IsSuggestive => Heads - Tails > 2.6 * Math.Sqrt(Count);

    /// <summary>A positive outcome is a head, a negative one a tail, and 0 is no toss.</summary>
    public static SignTest Of(IEnumerable<int> outcomes) => outcomes.Aggregate(
        default(SignTest), (sum, outcome) => new(sum.Heads + (outcome > 0 ? 1 : 0), sum.Tails + (outcome < 0 ? 1 : 0)));

    /// <summary>A head where two signs agree, and a tail where they are opposed.</summary>
    public static SignTest OfAgreement(IEnumerable<int> signs, IEnumerable<int> others) =>
        Of(signs.Zip(others, (sign, other) => sign * other));

    /// <summary>A head where the same block of a pair is the larger in both answers, and a tail where it is not.</summary>
    public static SignTest OfGaps(double[][] means, double[][] others) =>
        OfAgreement(means.SelectMany(GapSigns), others.SelectMany(GapSigns));

    /// <summary>A head where a value is above its match, and a tail where it is below.</summary>
    public static SignTest OfOrder(IEnumerable<double> values, IEnumerable<double> others) => Of(values.Zip(others, Order));

    /// <summary>A head if only the first holds, and a tail if only the second does.</summary>
    public static int Outcome(bool head, bool tail) => head == tail ? 0 : head ? 1 : -1;

    public static bool AreTied(double one, double other) =>
        Math.Abs(one - other) <= Fuzz * Math.Max(Math.Abs(one), Math.Abs(other));

    /// <summary>Which is larger, in each pair of neighbours. Two draws from one law make that a fair coin.</summary>
    public static int[] GapSigns(IEnumerable<double> values) => [.. values.Chunk(2).Select(pair => Order(pair[0], pair[^1]))];

    private static int Order(double one, double other) => AreTied(one, other) ? 0 : one.CompareTo(other);
}
