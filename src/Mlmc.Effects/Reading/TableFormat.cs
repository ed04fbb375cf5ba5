namespace Mlmc;

/// <summary>How to read a scenario table.</summary>
public sealed record TableFormat : FileFormat
{
    /// <summary>The header of your own approximation of the loss, if there is one. It is no factor.</summary>
    public string? ProxyColumn { get; init; }

    /// <summary>The header of the rows' probabilities, which are scaled to add up to 1. By default they are equal.</summary>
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
