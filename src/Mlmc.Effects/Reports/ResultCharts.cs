using Mlmc.Proposals;

namespace Mlmc.Reports;

/// <summary>The charts of a result.</summary>
internal static class ResultCharts
{
    private const int Bins = 50, SmallSample = 20_000;

    public static IEnumerable<Chart> Of(Result result, Presentation presentation)
    {
        // The charts reach a little beyond the furthest target.
        double[] levels = [.. result.Estimates.Select(one => one.Target).Where(target => target.Function is null)
            .Select(target => target.IsAtLevel ? target.At : result.Cdf(target.At)).DefaultIfEmpty(0.5)];
        var least = result.Plan.Proposal is null ? 3.0 / (result.OnTable?.Table.Rows ?? result.Plan.Levels[^1].Outer) : 1e-12;
        double Reach(double tail) => Math.Min(0.1, Math.Max(Math.Min(0.002, tail / 8), least));
        Scale loss = new(presentation.InUnit("Loss"));
        yield return Density(result, loss, Reach(levels.Min()), Reach(1 - levels.Max()));
        yield return levels[0] < 0.5
            ? Tail(result, loss, Reach(levels.Min()), levels.Max(), upper: false)
            : Tail(result, loss, Reach(1 - levels.Max()), 1 - levels.Min(), upper: true);
        if (result.Plan.Method == Method.Proxy)
            yield return TableSections.ProxyChart(result.MeasuredRows, [.. Markers(result).Take(1)]);
        else if (result.Plan.R > 1) yield return Levels(result);
        if (result.Plan.Proposal is { } proposal) yield return Scenarios(proposal);
    }

    private static ImmutableArray<Marker> Markers(Result result) =>
    [
        .. result.Estimates.Where(one => one.Target.IsAtLevel).DistinctBy(one => one.Target).Select(one =>
            new Marker($"{one.Target} = {TableCell.Within(one.Value, one.Error)}", one.Value, one.Low, one.High)),
    ];

    private static Chart Density(Result result, Scale loss, double lowTail, double highTail) => new(
        "distribution",
        LossDistribution.SectionName,
        "The density of the loss",
        loss,
        new("Density"),
        [new("Density", Stroke.Filled, Steps(result, lowTail, highTail))])
    {
        Markers = Markers(result),
        Caption = "A histogram of the estimated distribution." +
            (Markers(result).IsEmpty ? "" : " Upright lines mark the targets.") +
            (result.Plan.Method == Method.Proxy ? " Away from the targets, the curve rests on the proxy."
            : result.Plan.Proposal is null ? ""
            : " Most scenarios were drawn in the tail, so the body is rough."),
    };

    private static ImmutableArray<Dot> Steps(Result result, double lowTail, double highTail) =>
    [
        .. result.Distribution.Histogram(lowTail, 1 - highTail, result.Plan.Levels[0].Outer < SmallSample ? Bins / 2 : Bins)
            .SelectMany(bin => new Dot[] { new(bin.From, bin.Density), new(bin.To, bin.Density) }),
    ];

    private static Chart Tail(Result result, Scale loss, double smallest, double largest, bool upper) => new(
        "tail",
        LossDistribution.SectionName,
        "The tail of the loss",
        loss,
        new(upper ? "Probability of a larger loss" : "Probability of a smaller loss", IsLog: true),
        [
            new("Tail", Stroke.Line,
            [
                .. result.Distribution.Points(smallest)
                    .Select(point => new Dot(point.Loss, upper ? 1 - point.Level : point.Level))
                    .Where(dot => dot.Y <= Math.Min(0.5, Math.Max(50 * smallest, 2 * largest))),
            ]),
        ])
    {
        Markers = Markers(result),
        Caption = "The same distribution, close up and on a logarithmic scale.",
    };

    private static Chart Levels(Result result)
    {
        var levels = result.Plan.Levels.Zip(result.LevelMeans, (size, term) => (Paths: (double)size.Inner, Term: term)).ToArray();
        var changes = levels.Skip(1).Select(level => new Dot(level.Paths, Math.Abs(level.Term.Mean)));
        var variances = levels.Select(level => new Dot(level.Paths, level.Term.Variance ?? 0));
        return new(
            "levels",
            "levels",
            "Bias and variance by level",
            new("Inner paths a scenario", IsLog: true),
            new("Size, for the first target's function", IsLog: true),
            [
                new("Variance of one scenario's term", Stroke.Marked, [.. variances]),
                new("Bias removed by doubling the paths", Stroke.Marked, [.. changes]),
            ])
        {
            Caption = "The bias removed by the last doubling is about what an uncorrected estimate would still have.",
        };
    }

    private static Chart Scenarios(Proposal proposal)
    {
        var factor = proposal.MostShifted();
        var reach = 4 + proposal.Components.Max(part => Math.Abs(part.Shift * part.Direction[factor]) / 2);
        var places = Enumerable.Range(-200, 401).Select(step => step * reach / 200);
        ImmutableArray<Dot> Dots(Proposal law) => [.. places.Select(at => new Dot(at, law.MarginalDensity(factor, at)))];
        return new(
            "scenarios",
            "levels",
            "Where the scenarios were drawn",
            new($"Outer draw {factor + 1}, in standard deviations"),
            new("Density"),
            [
                new("As drawn", Stroke.Filled, Dots(proposal)),
                new("The model's own law", Stroke.Dashed, Dots(Proposal.Unshifted(proposal.Dimension))),
            ])
        {
            Caption = "Each scenario is weighted back to the model's own law, so where it was drawn changes only the precision.",
        };
    }
}
