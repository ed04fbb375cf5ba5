namespace Mlmc;

/// <summary>The estimators.</summary>
public enum Method
{
    /// <summary>
    /// Chooses for you. A scenario table gets <see cref="Proxy"/>. Any other model gets the cheaper of <see cref="Proxy"/> and
    /// <see cref="Tail"/>, or <see cref="Ml2r"/> where neither applies.
    /// </summary>
    Auto,

    /// <summary>
    /// Importance sampling: draws scenarios near the threshold, weights them, and gives each the same number of paths.
    /// </summary>
    Tail,

    /// <summary>Multilevel Monte Carlo with Richardson-Romberg weights.</summary>
    Ml2r,

    /// <summary>Multilevel Monte Carlo without weights.</summary>
    Mlmc,

    /// <summary>Plain nested Monte Carlo: one level.</summary>
    Nested,

    /// <summary>
    /// A regression gives each scenario the paths that it needs, and fresh paths measure the answer. The scenarios are a table's
    /// rows, or else a weighted pool from the tail.
    /// </summary>
    Proxy,

    /// <summary>Marks the plan in a result whose figures came straight from a method of your own. It can't be chosen.</summary>
    Own,
}

/// <summary>The ways to turn constants and a goal into a plan.</summary>
public enum Planner
{
    /// <summary>Searches the first level's paths K and the number of levels R for the least cost: the paper's Table 2.</summary>
    Optimized,

    /// <summary>The closed formulas of the paper's Table 1, for ML2R and MLMC.</summary>
    ClosedForm,

    /// <summary>The number of paths K from Cardano's formula, for nested Monte Carlo with α = 1.</summary>
    Cardano,
}

/// <summary>How a level is coupled with the one below.</summary>
public enum Differences
{
    /// <summary>
    /// The payoff f at the mean of all a scenario's paths, less the average of f at the means of their two halves.
    /// </summary>
    Antithetic,

    /// <summary>The payoff f at the mean of all a scenario's paths, less f at the mean of their first half.</summary>
    Standard,
}

/// <summary>How inner paths are drawn.</summary>
public enum InnerSampling
{
    /// <summary>Sobol points where the tail method's pilot finds that they help, and random ones elsewhere.</summary>
    Auto,

    /// <summary>Independent draws.</summary>
    Random,

    /// <summary>Owen-scrambled Sobol points.</summary>
    Sobol,
}

/// <summary>The one spelling of each choice, in flags, JSON and messages.</summary>
internal static class Spelling
{
    public static string Word<T>(this T choice)
        where T : struct, Enum =>
        string.Concat(choice.ToString().Select((letter, at) =>
            (at > 0 && char.IsUpper(letter) ? "-" : "") + char.ToLowerInvariant(letter)));
}
