namespace Mlmc.Planning;

/// <summary>The paper's Table 1, with c̃ = a. Its shares come from K_min, and ignore τ.</summary>
internal sealed class ClosedFormPlanner(Constants constants, Method method, double tau, double kMin)
{
    private const int MaxLevels = 62;

    /// <summary>For a given R, K⁺ stays below e × K_min.</summary>
    private const int MaxMultiple = 3;

    /// <summary>
    /// This factor keeps an error at the edge of a piece inside it, despite rounding.
    /// A piece is a range of errors with one K and one R.
    /// </summary>
    private const double Inside = 1 + 1e-12;

    private bool Weighted => method == Method.Ml2r;

    private double Alpha => constants.Alpha;

    /// <summary>ML2R's formulas take the growth in place of c1.</summary>
    private double BiasScale => Weighted ? constants.Growth : Math.Abs(constants.C1);

    private double LogRatio => (Math.Log2(BiasScale) / Alpha) - Math.Log2(kMin);

    public Design ForError(double error)
    {
        var levels = Levels(error);
        var realK = Math.Pow(BiasAtUnitK(levels) / error, 1 / Order(levels));
        return With(kMin * Math.Max(1, Math.Ceiling(realK / kMin)), levels, error);
    }

    /// <summary>
    /// The cost jumps both ways as K and R change, and falls as 1/ε² in between. So each piece offers one candidate:
    /// its smallest error, or the error at which it just spends the budget.
    /// </summary>
    public Design? ForBudget(double budget) =>
        (from levels in Enumerable.Range(1, MaxLevels)
         from k in Enumerable.Range(1, MaxMultiple).Select(multiple => multiple * kMin)
         let pieceStart = Math.Max(LeastErrorFor(levels), BiasAtUnitK(levels) / Math.Pow(k, Order(levels)))
         let error = Inside * Math.Max(pieceStart, Math.Sqrt(With(k, levels, 1).Cost / budget))
         where double.IsFinite(error)
         let design = ForError(error)
         where design.Cost <= budget && design.FillsEveryLevel
         select design).MinBy(design => design.Error);

    /// <summary>
    /// R(ε), the number of levels. As the paper prints it, it can come out below 1, and an extreme α leaves it undefined.
    /// </summary>
    private int Levels(double error)
    {
        var half = 0.5 + LogRatio;
        var levels = Weighted
            ? half + Math.Sqrt(Math.Max(0, (half * half) + (2 * Math.Log2(Math.Sqrt(1 + (4 * Alpha)) / error) / Alpha)))
            : 1 + LogRatio + (Math.Log2(Math.Sqrt(1 + (2 * Alpha)) / error) / Alpha);
        return levels > 1 ? (int)Math.Min(Math.Ceiling(levels), MaxLevels) : 1;
    }

    /// <summary>The inverse of R(ε).</summary>
    private double LeastErrorFor(int levels) => Weighted
        ? Math.Sqrt(1 + (4 * Alpha)) * Math.Pow(2, -Alpha * levels * (levels - 1 - (2 * LogRatio)) / 2)
        : BiasAtUnitK(levels) / Math.Pow(kMin, Alpha);

    /// <summary>The power of K at which the bias falls.</summary>
    private double Order(int levels) => Weighted ? Alpha * levels : Alpha;

    /// <summary>K⁺(ε) = (this / ε)^(1 / order).</summary>
    private double BiasAtUnitK(int levels) => Math.Sqrt(1 + (2 * Order(levels))) * (Weighted
        ? Math.Pow(2, levels * (Math.Log2(BiasScale) - (Alpha * (levels - 1) / 2)))
        : BiasScale * Math.Pow(2, -Alpha * (levels - 1)));

    private Design With(double k, int levels, double error)
    {
        var proxies = new ErrorProxies(constants, method, levels, tau);
        var shares = proxies.Normalized(level => proxies.Deviation(kMin, level) / Math.Sqrt(ErrorProxies.Paths(1, level)));
        var margin = 1 + (1 / (2 * Order(levels)));
        return new(proxies, error, margin * proxies.UnitVariance(k, shares) / error / error, k, shares);
    }
}
