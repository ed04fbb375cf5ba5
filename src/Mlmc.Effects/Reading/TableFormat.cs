namespace Mlmc;

/// <summary>How to read a scenario table.</summary>
public sealed record TableFormat : FileFormat
{
    /// <summary>The header of a column with your own approximation of the loss. That column is not used as a factor.</summary>
    public string? ProxyColumn { get; init; }

    /// <summary>
    /// The header of the column with the rows' probabilities, which are scaled to add up to 1.
    /// By default the rows are equally likely.
    /// </summary>
    public string? WeightColumn { get; init; }

    /// <summary>The headers of columns that are factors, though they look like weights or like the rows' names.</summary>
    public IReadOnlyList<string> FactorColumns { get; init; } = [];

    /// <summary>The headers of columns that are labels, though most of their cells look like numbers.</summary>
    public IReadOnlyList<string> LabelColumns { get; init; } = [];

    /// <inheritdoc/>
    public override IEnumerable<Fault> Faults() =>
    [
        .. base.Faults(), .. Blank("proxy-column", ProxyColumn), .. Blank("weight-column", WeightColumn),
        .. Blanks("factor-columns", FactorColumns), .. Blanks("label-columns", LabelColumns),
    ];
}
