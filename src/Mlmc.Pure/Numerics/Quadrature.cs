namespace Mlmc.Numerics;

/// <summary>Adaptive five-point Gauss–Legendre integration, from arithmetic alone, so with the same bits everywhere.</summary>
internal static class Quadrature
{
    private const double Tolerance = 1e-13;
    private const double WidestPanel = 0.25;
    private const int DeepestSplit = 12;

    /// <summary>Integrates a function of one sign whose features are of the order of 1 in width, or are kinks.</summary>
    public static double Integrate(Func<double, double> f, double from, double to)
    {
        var count = Math.Max(1, (int)Math.Ceiling((to - from) / WidestPanel));
        var width = (to - from) / count;
        var starts = Enumerable.Range(0, count).Select(panel => from + (panel * width)).ToArray();
        var allowed = Tolerance * starts.Sum(start => Math.Abs(Panel(f, start, width)));
        return starts.Sum(start => Refine(f, start, width, allowed, DeepestSplit));
    }

    private static double Refine(Func<double, double> f, double start, double width, double allowed, int splits)
    {
        var half = width / 2;
        var fine = Panel(f, start, half) + Panel(f, start + half, half);
        return splits > 0 && Math.Abs(fine - Panel(f, start, width)) > allowed
            ? Refine(f, start, half, allowed, splits - 1) + Refine(f, start + half, half, allowed, splits - 1)
            : fine;
    }

    private static double Panel(Func<double, double> f, double start, double width)
    {
        var (radius, middle) = (width / 2, start + (width / 2));
        double Pair(double node) => f(middle - (node * radius)) + f(middle + (node * radius));
        return radius * ((128.0 / 225 * f(middle))
            + (0.47862867049936647 * Pair(0.5384693101056831))
            + (0.23692688505618908 * Pair(0.906179845938664)));
    }
}
