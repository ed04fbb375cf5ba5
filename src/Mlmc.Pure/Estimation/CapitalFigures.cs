using Mlmc.Estimation;

namespace Mlmc;

/// <summary>A figure that follows from several estimates, with a 95% interval that allows for their biases.</summary>
public record Figure
{
    internal Figure(Interval interval) => Interval = interval;

    /// <summary>The estimate.</summary>
    public double Value => Interval.Value;

    /// <summary>The sampling error, or null where the sample can't show it.</summary>
    public double? StandardError => Interval.KnownError;

    /// <inheritdoc cref="Estimate.SetError"/>
    public double? SetError => Interval.SetError;

    /// <summary>The interval's lower end: minus infinity where the sample gives none.</summary>
    public double Low => Interval.Low;

    /// <summary>The interval's upper end: infinity where the sample gives none.</summary>
    public double High => Interval.High;

    internal Interval Interval { get; }

    /// <summary>A line for people: the figure's name, its value and its interval.</summary>
    public sealed override string ToString() => $"{Label}{Interval.Spelt()}";

    private protected virtual string Label => "";
}

/// <summary>One output's VaR or ES, as if it were the only one.</summary>
public sealed record StandaloneFigure : Figure
{
    internal StandaloneFigure(string name, Interval interval)
        : base(interval) => Name = name;

    /// <summary>The output's name.</summary>
    public string Name { get; }

    private protected override string Label => $"{Name} = ";
}

/// <summary>The change in a figure: its value in a variant, less its value in the base version.</summary>
public sealed record Change : Figure
{
    internal Change(string variant, Target target, Interval interval)
        : base(interval) => (Variant, Target) = (variant, target);

    /// <summary>The variant's name.</summary>
    public string Variant { get; }

    /// <summary>
    /// Whether the change was measured on paths that both versions share. Otherwise it is the difference of a batch's two
    /// estimates, and far less precise.
    /// </summary>
    public bool IsPaired { get; internal init; } = true;

    /// <summary>Which figure changes.</summary>
    public Target Target { get; }

    private protected override string Label => $"{Variant}: change in {Target} = ";
}

/// <summary>The derivative of a figure, for each unit of a parameter.</summary>
public sealed record Sensitivity : Figure
{
    internal Sensitivity(string parameter, double at, Target target, Interval interval)
        : base(interval) => (Parameter, ParameterValue, Target) = (parameter, at, target);

    /// <summary>The parameter's name.</summary>
    public string Parameter { get; }

    /// <summary>The parameter's value, at which the derivative is taken.</summary>
    public double ParameterValue { get; }

    /// <summary>The figure whose derivative this is.</summary>
    public Target Target { get; }

    private protected override string Label => $"{Parameter}: derivative of {Target} = ";
}
