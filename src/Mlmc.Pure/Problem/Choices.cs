namespace Mlmc;

/// <summary>The estimators.</summary>
public enum Method
{
    /// <summary>
    /// <see cref="Proxy"/> for a scenario table. Else the cheaper of that and <see cref="Tail"/>, and <see cref="Ml2r"/> where
    /// neither applies.
    /// </summary>
    Auto,

    /// <summary>Draws scenarios near the threshold, weights them, and gives them equal paths.</summary>
    Tail,

    /// <summary>Multilevel with Richardson-Romberg weights.</summary>
    Ml2r,

    /// <summary>Multilevel without weights.</summary>
    Mlmc,

    /// <summary>Plain nested Monte Carlo: one level.</summary>
    Nested,

    /// <summary>
    /// A regression gives each scenario the paths that it needs, and fresh paths measure the answer. The scenarios are a table's
    /// rows, or else a weighted pool from the tail.
    /// </summary>
    Proxy,

    /// <summary>Marks the plan of a method of your own that gave its figures itself. It can't be chosen.</summary>
    Own,
}

/// <summary>The ways to turn constants and a goal into a plan.</summary>
public enum Planner
{
    /// <summary>Searches K and R for the least cost: the paper's Table 2.</summary>
    Optimized,

    /// <summary>The paper's Table 1, for ML2R and MLMC.</summary>
    ClosedForm,

    /// <summary>Cardano's K, for nested Monte Carlo with α = 1.</summary>
    Cardano,
}

/// <summary>How a level is coupled with the one below.</summary>
public enum Differences
{
    /// <summary>f(mean) less the average of f on both halves.</summary>
    Antithetic,

    /// <summary>f(mean) less f on the first half.</summary>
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

    public static string Choices<T>()
        where T : struct, Enum =>
        $"one of {string.Join(", ", Enum.GetValues<T>().Select(Word))}";
}
