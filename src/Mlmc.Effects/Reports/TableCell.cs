using System.Globalization;
using Mlmc.Estimation;

namespace Mlmc.Reports;

/// <summary>A table's entry: rounded for people, and whole for a spreadsheet.</summary>
internal readonly record struct TableCell(string Text, bool IsNumber, double? Value = null)
{
    public static TableCell Unknown => new("-", true);

    /// <summary>In a column of text, a row that has none.</summary>
    public static TableCell Blank => new("", false);

    /// <summary>An end of an interval that the sample doesn't give.</summary>
    public static TableCell Unbounded => new(Estimate.Unbounded, true);

    public static implicit operator TableCell(string text) => new(text, false);

    public static TableCell Count(double count) => new(count.ToString("N0", CultureInfo.InvariantCulture), true, count);

    public static TableCell Share(double share) => new(share.ToString("0.0%", CultureInfo.InvariantCulture), true, share);

    /// <summary>A level with two digits of its tail, so that 99.97% doesn't read as 100.0%.</summary>
    public static TableCell Level(double level)
    {
        var decimals = level is > 0 and < 1 ? (int)Math.Clamp(-1 - Math.Floor(Math.Log10(Distribution.Tail(level))), 0, 6) : 0;
        return new(level.ToString($"0.{new('0', decimals)}%", CultureInfo.InvariantCulture), true, level);
    }

    /// <summary>A number as it was given.</summary>
    public static TableCell Given(double value) => new(value.ToString(CultureInfo.InvariantCulture), true, value);

    public static TableCell Of(double? value, int digits = 3) =>
        value is { } known && double.IsFinite(known) ? new(Rounded(known, digits), true, known) : Unknown;

    /// <summary>Shows a value down to the second digit of its error.</summary>
    public static TableCell Within(double? value, double? error) => Of(value, value is { } size and not 0 && error > 0
        ? (int)Math.Clamp(Math.Floor(Math.Log10(Math.Abs(size))) - Math.Floor(Math.Log10(error.Value)) + 2, 2, 16)
        : 12);

    /// <summary>A value and the two ends of its interval.</summary>
    public static TableCell[] WithInterval(Estimate estimate) =>
        WithInterval(estimate.Value, estimate.Low, estimate.High, estimate.Error);

    /// <summary>The same for a contribution. One that is exact is rounded like the estimate that it is part of.</summary>
    public static TableCell[] WithInterval(Contribution part, Estimate whole) => WithInterval(
        part.Value, part.Low, part.High, (part.High - part.Low) / 4 is var own && own > 1e-3 * whole.Error ? own : whole.Error);

    /// <summary>The same for a figure, whose interval is about four errors wide.</summary>
    public static TableCell[] WithInterval(Figure figure) =>
        WithInterval(
            figure.Value, figure.Low, figure.High, Math.Max((figure.High - figure.Low) / 4, 1e-6 * Math.Abs(figure.Value)));

    /// <summary>The same for a mean of many terms, whose standard error may be unknown.</summary>
    public static TableCell[] WithInterval(double mean, double? error)
    {
        var half = Interval.Z * (error ?? double.PositiveInfinity);
        return WithInterval(mean, mean - half, mean + half, error);
    }

    public override string ToString() => Text;

    private static TableCell[] WithInterval(double value, double low, double high, double? error)
    {
        // An open interval's error may be unknown, or read as 0, which must not pass for an exact value.
        TableCell Shown(double number) =>
            !double.IsFinite(number) ? Unbounded : double.IsFinite(high - low) ? Within(number, error) : Of(number);
        return [Shown(value), Shown(low), Shown(high)];
    }

    private static string Rounded(double value, int digits)
    {
        if (value == 0) return "0";
        var (power, trailing) = ((int)Math.Floor(Math.Log10(Math.Abs(value))), digits == 12 ? '#' : '0');
        return value.ToString(
            power >= -3 && power < Math.Max(6, digits + 3)
                ? "0." + new string(trailing, Math.Max(0, digits - 1 - power))
                : "0." + new string(trailing, digits - 1) + "e0",
            CultureInfo.InvariantCulture);
    }
}
