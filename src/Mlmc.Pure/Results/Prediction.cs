namespace Mlmc;

/// <summary>The losses and the targets' values that a fitted proxy predicts for a table, with no paths run.</summary>
public sealed class Prediction
{
    internal Prediction(
        FittedProxy proxy,
        ScenarioTable table,
        ImmutableArray<ProxyEstimate> estimates,
        ImmutableArray<double> losses,
        ImmutableArray<bool> isOutside) =>
            (Proxy, Table, Estimates, Losses, IsOutside) = (proxy, table, estimates, losses, isOutside);

    /// <summary>The proxy, with its measured misfit.</summary>
    public FittedProxy Proxy { get; }

    /// <summary>The proxy's figure on this table for each target of the run that it was fitted to.</summary>
    public ImmutableArray<ProxyEstimate> Estimates { get; }

    /// <summary>The loss that the proxy predicts for each row.</summary>
    public ImmutableArray<double> Losses { get; }

    /// <summary>For each row, whether it has a new label, or a factor beyond the range of the rows that were run.</summary>
    public ImmutableArray<bool> IsOutside { get; }

    /// <summary>The warnings of the run that the proxy was fitted to.</summary>
    public ImmutableArray<Warning> Warnings { get; internal init; } = [];

    internal ScenarioTable Table { get; }

    /// <summary>The table's factors that the proxy wasn't fitted with, and so ignores.</summary>
    public ImmutableArray<string> UnusedFactors { get; internal init; }
}
