namespace Mlmc;

public sealed partial class BuiltInModel
{
    /// <summary>A target's true value, computed from the parameters, or null where none is known.</summary>
    public double? Exact(Target target)
    {
        ArgumentNullException.ThrowIfNull(target);
        Checks.Demand([.. Checks.Of(target)]);
        if (target is CombinedTarget)
            return target.Terms.Aggregate((double?)0, (sum, one) => sum + (one.Factor * Exact(one.Target)));

        double? value = (Law, target.Kind) switch
        {
            (null, _) or (_, TargetKind.Expectation) => null,
            var (law, _) when target.Kind == TargetKind.ExpectedShortfall && law.Quantile(target.At) is var quantile =>
                target.ValueOf(quantile, law.Excess(quantile)),
            (var law, TargetKind.ValueAtRisk) => law.Quantile(target.At),
            (var law, TargetKind.Cdf) => law.Cdf(target.At),
            (var law, TargetKind.Exceedance) => law.Exceedance(target.At),
            var (law, _) => law.Excess(target.At),
        };
        return value is { } known && double.IsFinite(known) ? known : null;
    }
}
