namespace Mlmc;

public sealed partial class BuiltInModel
{
    /// <summary>A target's true value, computed from the parameters, or null where none is known.</summary>
    public double? Exact(Target target)
    {
        ArgumentNullException.ThrowIfNull(target);
        Checks.Demand([.. Checks.Of(target)]);
        double? value = (Law, target.Kind) switch
        {
            (null, _) or (_, TargetKind.Expectation) => null,
            var (law, _) when target.Kind == TargetKind.ExpectedShortfall && law.Quantile(target.At) is var quantile =>
                quantile + (law.Excess(quantile) / (1 - target.At)),
            (var law, TargetKind.ValueAtRisk) => law.Quantile(target.At),
            (var law, TargetKind.Cdf) => law.Cdf(target.At),
            (var law, TargetKind.Exceedance) => law.Exceedance(target.At),
            var (law, _) => law.Excess(target.At),
        };
        return value is { } known && double.IsFinite(known) ? known : null;
    }
}
