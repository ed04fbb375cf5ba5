using System.Globalization;

namespace Mlmc;

/// <summary>When a run is good enough: an error to reach, or a cost to stay within.</summary>
public sealed record Goal
{
    private Goal(double? error, double? cost) => (Error, Cost) = (error, cost);

    /// <summary>The root mean squared error to reach, if that is the goal.</summary>
    public double? Error { get; }

    /// <summary>The budget, if that is the goal.</summary>
    public double? Cost { get; }

    /// <summary>Reach a root mean squared error, in the unit of the first target.</summary>
    public static Goal Rmse(double error) => new(error, null);

    /// <summary>Spend at most this cost, pilot included. A path costs 1, and a scenario τ.</summary>
    public static Goal Budget(double cost) => new(null, cost);

    /// <summary>A label for people, such as "rmse 0.05".</summary>
    public override string ToString() => Cost is { } cost
        ? string.Create(CultureInfo.InvariantCulture, $"budget {cost}")
        : string.Create(CultureInfo.InvariantCulture, $"rmse {Error}");

    internal Fault Refusal(string complaint) =>
        new(Cost is null ? "rmse" : "budget", (Cost ?? Error ?? 0).ToString(CultureInfo.InvariantCulture), complaint);
}
