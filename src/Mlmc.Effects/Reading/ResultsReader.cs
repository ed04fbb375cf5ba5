using Mlmc.Reading.Cells;
using Mlmc.Reading.Frames;
using Mlmc.Samples;

namespace Mlmc.Reading;

/// <summary>
/// Reads a finished run's results file: checks that it is complete, and reduces each scenario to its two halves.
/// </summary>
internal static class ResultsReader
{
    /// <summary>Reads a file. The stream needn't be seekable, and is left open.</summary>
    /// <exception cref="InvalidInputException">The format or the file can't be used.</exception>
    public static ScenarioHalves Read(Stream stream, string name, ResultsFormat format, CancellationToken cancellation)
    {
        Checks.Demand([.. format.Faults()]);
        return ResultRows.Read(stream, name, format.ForTotal(), order: null, rows => Read(rows, name), cancellation);
    }

    private static ScenarioHalves Read(ResultRows rows, string name)
    {
        var (frame, format) = (rows.Frame, rows.Format);

        // The numbers are parsed on another core while the names are sorted. A bad number is reported first, as it names its row.
        var amounts = Task.Run(() => (
            Values: new Amounts(frame).Read(rows.Values),
            Weights: rows.Weight is { } one ? new Amounts(frame).Read([one]) : null));
        ScenarioIndex index;
        PathOrder paths;
        try
        {
            paths = new(rows, index = new(frame));
        }
        finally
        {
            amounts.GetAwaiter().GetResult();
        }

        var (parts, weights) = (PartsIn(amounts.Result.Values, format.OutputColumns.Count), amounts.Result.Weights);
        var values = index.Gathered(
            parts is [] ? amounts.Result.Values : BlockMeans.Combined([.. parts.Select(part => new[] { part })], _ => 1)[0]);
        if (!format.CountsScenarios) Numbering.DemandUnrounded(frame, index.Count);
        paths.Arrange(values);
        if (!format.AbsentAreZero && !Numbering.DemandCount(frame, index.Count)) DemandNoGaps(frame, index);

        var scenarioWeights = weights is null ? null : WeightsOf(rows, index, weights);
        PathSample Present(double[] own, ResultsFormat its) =>
            new PathSample(own, index.Keys, scenarioWeights?.ToArray(), its).WithoutWeightless();
        PathSample Whole(PathSample some) => format.AbsentAreZero ? some.WithAbsent(format.Scenarios!.Value) : some;
        ScenarioHalves Output(double[] part, string column)
        {
            paths.Arrange(part = index.Gathered(part));
            return Whole(Present(part, format.HasUndividedBase ? format with { Base = 0 } : format.ForColumn(column)))
                .Halves(column, frame.Count, []);
        }

        var sample = Present(values, format);
        var (weightless, present) = (index.Count - sample.Keys.Length, sample.Keys.Length);
        sample = Whole(sample);
        string?[] description =
        [
            .. frame.Description, NamedRole.Describe(rows.Roles.Listed),
            weightless > 0 ? $"scenarios of weight 0 left out: {weightless}" : null,
            format.AbsentAreZero ? $"absent scenarios given a loss of 0: {sample.Keys.Length - present}" : null,
        ];
        return sample.Halves(name, frame.Count, ScenarioIndex.Hashes(index.Series, sample.Keys)) with
        {
            Description = string.Join("; ", description.OfType<string>()),
            Columns = rows.Roles.Listed,
            Outputs = [.. parts.Zip(format.OutputColumns, Output)],
        };
    }

    /// <summary>Splits the numbers, which come row by row, into one array for each output.</summary>
    private static double[][] PartsIn(double[] numbers, int outputs) =>
    [
        .. Enumerable.Range(0, outputs)
            .Select(at => Enumerable.Range(0, numbers.Length / outputs).Select(row => numbers[(row * outputs) + at]).ToArray()),
    ];

    private static void DemandNoGaps(Frame frame, ScenarioIndex index)
    {
        Numbering.DemandNoEmptyRows(frame);
        if (Numbering.GapsIn(frame, index) is not { } gaps) return;
        throw new UnreadableException(
            $"{gaps} If those runs failed, run them again, as failed runs tend to be the worst. "
            + $"If the gaps are meant, use --scenarios {index.Count}. If the absent scenarios have no loss, as in a year-loss "
            + "table, use --scenarios J --absent zero, where J counts them all.");
    }

    /// <summary>Each scenario's weight, from each row's.</summary>
    private static double[] WeightsOf(ResultRows rows, ScenarioIndex index, double[] byRow)
    {
        var (frame, column) = (rows.Frame, rows.Weight!.Value);
        var weights = new double[index.Count];
        for (var scenario = 0; scenario < index.Count; scenario++)
        {
            weights[scenario] = byRow[index.RowOf(scenario, 0)];
            for (var rank = 0; rank < index.RowsOf(scenario); rank++)
            {
                var at = index.RowOf(scenario, rank);
                var problem = byRow[at] < 0 ? "is negative. Weights are the scenarios' probabilities"
                    : byRow[at] != weights[scenario] ? "differs from that of the scenario's first row. A scenario has one weight"
                    : null;
                if (problem is not null)
                    throw frame.Problem(frame[at], $"the weight {Excerpt.Quote(frame[at].Text(column))} {problem}.");
            }
        }

        return weights.AsSpan().ContainsAnyExcept(0)
            ? weights
            : throw new UnreadableException($"every weight in {frame.Header.Quote(column)} is 0, so no scenario counts.");
    }
}
