using System.Collections.Frozen;
using System.Globalization;
using MathNet.Numerics;
using Mlmc.Reading.Cells;

namespace Mlmc.Reading.Frames;

/// <summary>The numbers that programs write in place of a value that they couldn't compute.</summary>
internal static class FailureCodes
{
    /// <summary>No amount is this large, but the fill values of NetCDF, SAS and single precision are.</summary>
    private const double Huge = 1e20;

    /// <summary>The share of sound files in which one such number is taken for a code.</summary>
    private const double FalseAlarmRate = 1e-3;

    /// <summary>Values within this share of a code show how often it would come by chance.</summary>
    private const double Near = 0.1;

    /// <summary>The largest integers, and runs of nines such as 9999.9 and 9.99E+09, in single precision too.</summary>
    private static readonly FrozenSet<double> Codes =
    [
        int.MaxValue, -(double)int.MinValue, long.MaxValue,
        .. from nines in Enumerable.Range(3, 13)
           from decimals in Enumerable.Range(0, 7)
           let code = double.Parse($"{new string('9', nines)}.{new string('9', decimals)}", CultureInfo.InvariantCulture)
           from stored in new[] { code, (float)code }
           where stored < Math.Pow(10, nines)
           select stored,
        .. from nines in Enumerable.Range(2, 5)
           from exponent in Enumerable.Range(9, 11)
           select double.Parse($"9.{new string('9', nines)}e{exponent}", CultureInfo.InvariantCulture),
    ];

    public static bool MayBe(double value) => Math.Abs(value) is >= 999 and var size && (size >= Huge || Codes.Contains(size));

    /// <summary>Whether a number comes more often than the values around it explain, by Poisson's law.</summary>
    public static bool IsTooCommon(double code, double[] values)
    {
        if (Math.Abs(code) >= Huge) return 2 * values.Count(value => Math.Abs(value) >= Near * Near * Huge) < values.Length;
        var count = values.Count(value => value == code);
        var near = Array.FindAll(values, value => value != code && Math.Abs((value / code) - 1) < Near);

        // The values stand on a grid, such as whole cents, and the code is one of its points.
        var step = near.Take(100).Select(Numeral.Resolution).DefaultIfEmpty().Min();
        var expected = near.Length * step / (2 * Near * Math.Abs(code));
        return expected == 0 || SpecialFunctions.GammaLowerRegularized(count, expected) < FalseAlarmRate;
    }
}
