namespace Mlmc.Planning;

/// <summary>What the constants predict for one method with R levels, as a function of K.</summary>
internal sealed class ErrorProxies(Constants constants, Method method, int levels, double tau)
{
    public int Levels => levels;

    /// <summary>A_r: the weight on each level's mean.</summary>
    public ImmutableArray<double> LevelWeights { get; } = Weights.For(method, constants.Alpha, levels);

    /// <summary>μ: the bias that is left. It is computed in logarithms, as its factors can overflow.</summary>
    public static double Bias(Constants constants, Method method, double k, int levels) => method == Method.Ml2r && levels > 1
        ? Math.Pow(2, Math.Log2(Math.Abs(constants.C1)) + ((levels - 1) * Math.Log2(constants.Growth))
            - (constants.Alpha * levels * (Math.Log2(k) + ((levels - 1) / 2.0))))
        : Math.Abs(constants.C1) / Math.Pow(Paths(k, levels - 1), constants.Alpha);

    /// <summary>K_r: the paths of a scenario at a level, with levels counted from 0.</summary>
    public static double Paths(double k, int level) => Math.ScaleB(k, level);

    public double Bias(double k) => Bias(constants, method, k, levels);

    /// <summary>s_r: the deviation of one weighted term.</summary>
    public double Deviation(double k, int level) => level == 0
        ? Math.Sqrt(constants.Sigma2)
        : Math.Abs(LevelWeights[level]) * Math.Sqrt(constants.V1 / Math.Pow(Paths(k, level), constants.Beta));

    /// <summary>γ(K_r) = τ + K_r: the cost of one scenario at a level.</summary>
    public double ScenarioCost(double k, int level) => tau + Paths(k, level);

    /// <summary>√φ* = Σ s_r √γ_r, where φ* is variance × cost under the best shares. φ* itself can overflow.</summary>
    public double RootEffort(double k)
    {
        var root = 0.0;
        for (var level = 0; level < levels; level++) root += Deviation(k, level) * Math.Sqrt(ScenarioCost(k, level));
        return root;
    }

    /// <summary>q*: the best shares of the scenarios, which are proportional to s_r / √γ_r.</summary>
    public ImmutableArray<double> BestShares(double k) =>
        Normalized(level => Deviation(k, level) / Math.Sqrt(ScenarioCost(k, level)));

    /// <summary>J × the estimator's variance: Σ s_r² / q_r. A level with no variance adds none, even with no share.</summary>
    public double UnitVariance(double k, ImmutableArray<double> shares) =>
        shares.Select((share, level) => Deviation(k, level) is var s and not 0 ? s * s / share : 0).Sum();

    /// <summary>κ: the approximate cost over J, Σ q_r γ_r.</summary>
    public double UnitCost(double k, ImmutableArray<double> shares) =>
        shares.Select((share, level) => share * ScenarioCost(k, level)).Sum();

    /// <summary>The cost of reaching the error ε under the best shares, or infinity where the bias is too large.</summary>
    public double CostFor(double k, double error) => Bias(k) is var bias && bias < error && RootEffort(k) is var root
        ? root / (error - bias) * (root / (error + bias))
        : double.PositiveInfinity;

    /// <summary>The error that a budget reaches under the best shares.</summary>
    public double ErrorFor(double k, double budget) => double.Hypot(Bias(k), RootEffort(k) / Math.Sqrt(budget));

    public ImmutableArray<double> Normalized(Func<int, double> size)
    {
        var sizes = Enumerable.Range(0, levels).Select(size).ToArray();
        var total = sizes.Sum();
        return [.. sizes.Select(one => one / total)];
    }
}
