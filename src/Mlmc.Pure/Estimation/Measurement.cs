using Mlmc.Numerics;

namespace Mlmc;

/// <summary>A measured quantity, with its standard error.</summary>
/// <param name="Value">The estimate of the quantity.</param>
/// <param name="StandardError">The standard error of that estimate.</param>
public sealed record Measurement(double Value, double StandardError)
{
    /// <summary>A label for people, such as "0.0251 +/- 0.0012".</summary>
    public override string ToString() => FormattableString.Invariant($"{Value:G4} +/- {StandardError:G2}");

    internal static Measurement Of(SampleMean mean) => new(mean.Value, mean.Error);
}
