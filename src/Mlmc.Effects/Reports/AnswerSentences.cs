namespace Mlmc.Reports;

/// <summary>The sentences with which a result opens, for somebody who may read no further.</summary>
internal static class AnswerSentences
{
    public static ImmutableArray<string> Of(Result result, Estimate? mean, string? unit)
    {
        var first = result.Estimates[0];
        string InUnit(TableCell value) => unit is null ? value.Text : $"{value} {unit}";
        var cells = TableCell.WithInterval(first);
        var interval = (double.IsFinite(first.Low), double.IsFinite(first.High)) switch
        {
            (true, true) => $"with a 95% interval from {cells[1]} to {cells[2]}",
            (true, false) => $"with a 95% interval that starts at {cells[1]} and has no upper end",
            (false, true) => $"with a 95% interval that has no lower end and stops at {cells[2]}",
            _ => "but the sample is too small to give an interval",
        };
        var largest = first.Contributions.Length > 1 && !ExplanationSections.HasUndividedBase(first)
            ? first.Contributions.MaxBy(one => one.Value)
            : null;
        string Told(Figure figure) => TableCell.WithInterval(figure) is var shown
            ? $"{(first.Target.IsProbability ? shown[0].Text : InUnit(shown[0]))} ({shown[1]} to {shown[2]})"
            : "";
        string?[] sentences =
        [
            $"{Subject(first.Target, InUnit)} is {(first.Target.IsProbability ? cells[0].Text : InUnit(cells[0]))}, {interval}.",
            largest is null
                ? null
                : $"The largest contribution is that of {largest.Name}, at {InUnit(TableCell.WithInterval(largest, first)[0])}.",
            first.Diversification is { } benefit ? $"The benefit of diversification is {Told(benefit)}." : null,
            .. result.Changes.Where(one => one.Target == first.Target).DistinctBy(one => one.Variant)
                .Select(one => $"The variant {one.Variant} changes the {one.Target} by {Told(one)}."),
            .. result.Sensitivities.Where(one => one.Target == first.Target).DistinctBy(one => one.Parameter)
                .Select(one => $"The derivative of the {one.Target} in {one.Parameter} is {Told(one)}."),
            mean is null ? null : $"The mean loss is {InUnit(TableCell.WithInterval(mean)[0])}.",
            result.Warnings.IsEmpty ? null : "Read the warnings below before you rely on this.",
        ];
        return [.. sentences.OfType<string>()];
    }

    private static string Subject(Target target, Func<TableCell, string> inUnit) => target.Kind switch
    {
        TargetKind.ValueAtRisk => $"The value at risk at {target.ToString().Split(' ')[1]}",
        TargetKind.ExpectedShortfall => $"The expected shortfall at {target.ToString().Split(' ')[1]}",
        TargetKind.Cdf => $"The probability of a loss of at most {inUnit(TableCell.Given(target.At))}",
        TargetKind.Exceedance => $"The probability of a loss above {inUnit(TableCell.Given(target.At))}",
        TargetKind.Excess => $"The expected loss in excess of {inUnit(TableCell.Given(target.At))}",
        _ => $"The value of {target}",
    };
}
