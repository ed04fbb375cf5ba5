using Mlmc.Methods.Tail;

namespace Mlmc.Reports;

/// <summary>How a result was reached: the work that it took, what its interval can't allow for, and its plan.</summary>
internal sealed class RunSections(Result result, Origin origin)
{
    private Plan Plan => result.Plan;

    private bool IsSampled => result.Seed is not null;

    /// <summary>The levels matter for the paper's methods, for a user's own method, and for several results files.</summary>
    private bool IsPlanOfInterest => IsSampled ? Plan.Method is not (Method.Tail or Method.Proxy) : Plan.R > 1;

    /// <param name="isVerbose">Whether a terminal shows the plan of any method.</param>
    public IEnumerable<Section> Sections(bool isVerbose)
    {
        Section?[] plan = result.OnTable is { } facts
            ? [TableSections.Rounds(result, facts)]
            : [PlanFindings.SectionOf(result.Stages), Levels()];
        string?[] about =
        [
            GoalAsked(), Budget(), Work(), result.OnTable is null ? null : TableSections.Describe(result.OnTable.Table),
            NoNextPlan(),
            .. PayoffNotes.Found(result),
        ];
        var work = Section.OfSentences("run", "About this result", about);
        var unseen = Section.OfSentences(
            "unseen", "What could have gone unseen", [Region(), ShortSearch(), .. PayoffNotes.Unseen(result)]);
        return
        [
            .. new[] { work, unseen }.Where(one => !one.Notes.IsEmpty),
            .. plan.OfType<Section>().Select(one => one with { ReportOnly = !isVerbose && !IsPlanOfInterest }),
        ];
    }

    /// <summary>A comparison's goal is for its changes, and the result holds only that of the base.</summary>
    private string? GoalAsked() =>
        result is { Goal.Error: { } error, Changes.IsEmpty: true, Sensitivities.IsEmpty: true } && IsSampled
        ? $"The goal was an error of {TableCell.Of(error)} in the {result.Estimates[0].Target}."
        : null;

    private string? Budget() =>
        IsSampled && result.Goal?.Cost is { } budget ? $"The budget was {TableCell.Count(budget)}." : null;

    private string? Work() => !IsSampled ? null :
        $"It took {TableCell.Count(result.InnerSamples)} inner paths" +
        (result.ResumedInnerSamples > 0 ? $" ({TableCell.Count(result.ResumedInnerSamples)} of them read from the job)" : "") +
        (Plan.Tau > 0 ? $", for a cost of {TableCell.Count(result.Cost)} with the scenarios" : "") +
        origin.InSeconds(", in");

    private string? NoNextPlan() => result.NextError is not null && result.NextPlan is null
        ? "No next run can be planned: that needs two or more values for each scenario, and a goal within reach."
        : null;

    private string? Region() => (result.HiddenProbability, result.OnTable) switch
    {
        (null, _) => null,
        ({ } hidden, null) => $"A separate region of large losses, if its probability is under {TableCell.Of(hidden, 2)}.",
        ({ } hidden, { Table.Rows: var rows }) =>
            $"A region of up to {TableCell.Count(Math.Ceiling(hidden * rows))} rows that the factors don't point to, " +
            "as the first round ran only a sample of the rows.",
    };

    private string? ShortSearch() => result.Reason.Contains(TailPilot.FailedFarOut, StringComparison.Ordinal)
        ? "A region of very extreme scenarios, as the model failed on those and the search could not reach them."
        : null;

    private Section Levels()
    {
        static TableCell[] Cells(LevelMean term, Level level) =>
        [
            .. TableCell.WithInterval(term.Mean, term.Variance is { } variance ? Math.Sqrt(variance / level.Outer) : null),
            TableCell.Of(term.Variance),
        ];
        string?[] notes =
        [
            PlanFindings.Describe(Plan) + (IsSampled ? $" {result.Reason}" : ""),
            Plan.Constants is { } constants ? $"Constants: {PlanFindings.Describe(constants)}" : null,
            IsSampled && result.InnerSamples > Plan.InnerSamples ? PilotShare() : null,
            result.LevelMeans.IsEmpty ? null : "The mean is that of the first target's function, such as 1{L <= VaR} for a VaR.",
        ];
        var shape = PlanFindings.SectionOf(Plan, "levels", "Plan and levels") with { Notes = [.. notes.OfType<string>()] };
        return result.LevelMeans.IsEmpty ? shape : shape with
        {
            Columns = [.. shape.Columns, "Mean", "95% low", "95% high", "Variance"],
            Rows = [.. shape.Rows.Select((row, r) => (TableCell[])[.. row, .. Cells(result.LevelMeans[r], Plan.Levels[r])])],
        };
    }

    private string PilotShare() =>
        $"{TableCell.Count(result.State.InnerSamples - result.Stages.Sum(one => one.Plan.InnerSamples))} of the inner paths " +
        (Plan.Method == Method.Own ? "are in samples that the method didn't conclude from" : "were drawn in the pilot") +
        (result.InnerSamples - result.State.InnerSamples is > 0 and var further
            ? $", and {TableCell.Count(further)} in further samples."
            : ".");
}
