namespace Properties.Generators;

/// <summary>Comparisons of numbers that rounding alone may set apart.</summary>
internal static class Close
{
    public const double Rounding = 1e-9;

    /// <summary>A sound simulation strays further than this many standard errors once in 1.7 million checks.</summary>
    public const double StandardErrors = 5;

    public static void Equal(double expected, double actual, double relative = Rounding)
    {
        Assert.True(double.IsFinite(expected), $"The expected value is {expected}.");
        Assert.Equal(expected, actual, relative * Math.Abs(expected));
    }

    public static void AtMost(double most, double actual) =>
        Assert.True(actual <= most + (Rounding * Math.Abs(most)), $"{actual} is above {most}.");
}
