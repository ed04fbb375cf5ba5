using static System.FormattableString;

namespace Mlmc;

/// <summary>When a run is good enough: an error to reach, a cost to stay within, or both.</summary>
public sealed record Goal
{
    private Goal()
    {
    }

    /// <summary>The root mean squared error to reach, if the goal has one in the target's unit.</summary>
    public double? Error { get; private init; }

    /// <summary>The root mean squared error to reach, if the goal has one as a share of the target's value.</summary>
    public double? RelativeError { get; private init; }

    /// <summary>The most to spend, if the goal has a limit.</summary>
    public double? Cost { get; private init; }

    /// <summary>Whether the goal has no error, so that all of the cost is to be spent.</summary>
    internal bool IsBudget => Error is null && RelativeError is null;

    internal Goal WithoutLimit => this with { Cost = null };

    /// <summary>The error as a user would type it.</summary>
    internal string ErrorText => RelativeError is { } share ? Invariant($"{100 * share:G15}%") : Invariant($"{Error}");

    /// <summary>Reach a root mean squared error, in the target's unit. As a run's goal, it applies to the first target.</summary>
    public static Goal Rmse(double error) => new() { Error = error };

    /// <summary>Reach a root mean squared error that is a share of the target's value, such as 0.005.</summary>
    public static Goal RelativeRmse(double share) => new() { RelativeError = share };

    /// <summary>
    /// Spend at most this cost, pilot included. An inner path costs 1, and a scenario costs <see cref="PlanOptions.Tau"/>.
    /// </summary>
    public static Goal Budget(double cost) => new() { Cost = cost };

    /// <summary>
    /// The same goal, but never spend more than a cost, pilot included. If that ends the run, the result warns
    /// <c>goal-missed</c> and says what the error would cost.
    /// </summary>
    public Goal Within(double cost) => this with { Cost = cost };

    /// <summary>A label for people, such as "rmse 0.05".</summary>
    public override string ToString() =>
        IsBudget ? Invariant($"budget {Cost}")
        : Cost is null ? $"rmse {ErrorText}"
        : Invariant($"rmse {ErrorText} within {Cost}");

    /// <summary>The same goal, with the error that a pilot planned for. Any relative error that led to it stays too.</summary>
    internal Goal SettledAt(double error) => this with { Error = error };

    /// <summary>The goal with these parts, or null where there are none.</summary>
    internal static Goal? Of(double? error, double? share, double? cost) =>
        (error ?? share ?? cost) is null ? null : new() { Error = error, RelativeError = share, Cost = cost };

    /// <summary>The same goal, with a multiple of its error.</summary>
    internal Goal Times(double factor) => this with { Error = factor * Error, RelativeError = factor * RelativeError };

    /// <summary>
    /// The error that the goal asks of a target with some value.
    /// A share of a value of 0 can't be met, so only an absolute error then counts.
    /// </summary>
    internal double? ErrorAt(double value) => RelativeError * Math.Abs(value) is > 0 and var error ? error : Error;

    internal Fault Refusal(string complaint) =>
        Cost is null ? new("rmse", ErrorText, complaint) : new("budget", Invariant($"{Cost}"), complaint);
}
