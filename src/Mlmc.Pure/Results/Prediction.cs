namespace Mlmc;

/// <summary>What a proxy alone says of a table.</summary>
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

    /// <summary>One for each of the run's targets.</summary>
    public ImmutableArray<ProxyEstimate> Estimates { get; }

    /// <summary>Each row's loss.</summary>
    public ImmutableArray<double> Losses { get; }

    /// <summary>For each row, whether it has a new label, or a factor beyond the range of the rows that were run.</summary>
    public ImmutableArray<bool> IsOutside { get; }

    /// <summary>The doubts about the run that the proxy was fitted to.</summary>
    public ImmutableArray<Warning> Warnings { get; internal init; } = [];

    internal ScenarioTable Table { get; }

    /// <summary>The table's factors that the proxy has never seen.</summary>
    public ImmutableArray<string> UnusedFactors { get; internal init; }
}
