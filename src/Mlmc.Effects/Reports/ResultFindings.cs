using System.Text.Json.Nodes;
using Mlmc.Estimation;
using static Mlmc.Reports.JsonText;

namespace Mlmc.Reports;

/// <summary>The result of a run, a merge or some results files.</summary>
internal sealed record ResultFindings(Result Result, Origin Origin) : IFindings
{
    /// <summary>A target's value, where the model is built in.</summary>
    public Func<Target, double?> Exact { get; init; } = _ => null;

    public ImmutableArray<ResultsFile> Files { get; init; } = [];

    /// <summary>The quantiles and the mean, if the user asked for them.</summary>
    public LossDistribution? Distribution { get; private init; }

    private Presentation Presentation { get; init; } = new();

    /// <summary>A report has the distribution even if it wasn't asked for.</summary>
    private LossDistribution? Reported { get => field ?? Distribution; init; }

    private Plan Plan => Result.Plan;

    private bool IsSampled => Result.Seed is not null;

    private ExplanationSections Explanation => new(Result, Presentation);

    private CapitalSections Capital => new(Result, Presentation);

    /// <summary>Fitting and checking the proxy takes some seconds, so only a report has it.</summary>
    private FittedProxy? Proxy => Presentation.HasReport ? Result.FittedProxy : null;

    /// <summary>Adds the distribution, and takes its quantiles out of the estimates that were planned with them.</summary>
    /// <param name="planned">Where they stand among the estimates. The range is empty if they weren't planned for.</param>
    public ResultFindings WithDistribution(Range planned)
    {
        var (distribution, (start, count)) = (LossDistribution.Of(Result), planned.GetOffsetAndLength(Result.Estimates.Length));
        return this with
        {
            Distribution = distribution,
            Result = Result with { Estimates = Result.Estimates.RemoveRange(start, count), Warnings = distribution.Warnings },
        };
    }

    public IFindings As(Presentation presentation) => this with
    {
        Presentation = presentation,
        Reported = Distribution ?? (presentation.HasReport ? LossDistribution.Of(Result) : null),
    };

    public JsonObject Json() => Origin.Around(
        ("title", Presentation.Title),
        ("unit", Presentation.Unit),
        ("files", Files.IsEmpty ? null : List(Files, file => new JsonObject
        {
            ["name"] = file.Name,
            ["rows"] = file.Rows,
            ["scenarios"] = file.Scenarios,
            ["paths"] = file.Paths,
            ["description"] = file.Description,
            ["columns"] = ReadingSections.Json(file.Columns),
        })),
        ("reading", Files is [var first, ..] ? ReadingSections.Json(first.Format) : null),
        ("goal", Of(Result.Goal)),
        ("constants", Of(Plan.Constants)),
        ("plan", Of(Plan)),
        ("stages", Of(Result.Stages)),
        ("reason", Result.Reason),
        ("estimates", List(Result.Estimates, one => JsonOf(one, Exact(one.Target)))),
        ("changes", Capital.ChangesJson()),
        ("sensitivities", Capital.SensitivitiesJson()),
        ("fittedProxy", Proxy is { } proxy ? ProxySections.Json(proxy) : null),
        ("distribution", Reported?.QuantilesJson()),
        ("mean", Mean() is { } mean ? LossDistribution.JsonOf(mean) : null),
        ("levelMeans", List(Result.LevelMeans, level => new JsonObject
        {
            ["mean"] = Number(level.Mean),
            ["variance"] = Number(level.Variance),
        })),
        ("rounds", Result.Rounds),
        ("hiddenProbability", Result.HiddenProbability),
        ("unseenPathProbability", Result.UnseenPathProbability),
        ("unseenFarPathProbability", Result.UnseenFarPathProbability),
        ("rarePayoffs", Result.RarePayoffs.IsEmpty ? null : List(Result.RarePayoffs, payoff => new JsonObject
        {
            ["size"] = Number(payoff.Size),
            ["probability"] = Number(payoff.Probability),
            ["draws"] = new JsonArray([.. payoff.Draws.Select(draw => (JsonNode)draw)]),
        })),
        ("nextPlan", Of(Result.NextPlan)),
        ("innerSamples", Result.InnerSamples),
        ("cost", Result.Cost),
        ("resumedInnerSamples", Result.ResumedInnerSamples),
        ("warnings", Of(Result.Warnings)));

    public Page Page() => PageWith(Distribution?.Section(Presentation), inReport: false) with
    {
        Answer = AnswerSentences.Of(Result, mean: null, Presentation.Unit),
    };

    public Page ReportPage()
    {
        const string Advice = "The run was planned only for the targets above. For narrower intervals here, add --distribution.";
        var section = Reported!.Section(Presentation);
        section = Distribution is null && IsSampled ? section with { Notes = section.Notes.Add(Advice) } : section;
        return PageWith(section, inReport: true) with { Answer = AnswerSentences.Of(Result, Reported.Mean, Presentation.Unit) };
    }

    public IEnumerable<Chart> Charts() =>
        [.. Capital.Charts(), .. Explanation.Charts(), Reported!.Chart(Presentation), .. ResultCharts.Of(Result, Presentation)];

    public ScenarioListing? Scenarios() => Result.Listing;

    private static double? GoalOf(Estimate estimate) => estimate.Target.Goal?.ErrorAt(estimate.Value);

    private static JsonObject JsonOf(Estimate estimate, double? exact)
    {
        var json = new JsonObject
        {
            ["target"] = estimate.Target.Name,
            ["at"] = estimate.Target.At,
            ["value"] = Number(estimate.Value),
            ["standardError"] = Number(estimate.StandardError),
            ["biasAllowance"] = Number(estimate.BiasAllowance),
            ["low"] = Number(estimate.Low),
            ["high"] = Number(estimate.High),
            ["exact"] = Number(exact),
        };
        if (estimate.Target is CombinedTarget) json["label"] = estimate.Target.ToString();
        if (GoalOf(estimate) is { } goal) json["rmse"] = Number(goal);
        if (estimate.Plain is { } plain) json["plain"] = Number(plain);
        if (estimate.SetError is { } set) json["setError"] = Number(set);
        if (estimate.TableError is { } own) json["tableError"] = Number(own);
        if (estimate.SharedPathsForGoal is { } paths) json["sharedPathsForGoal"] = Number(paths);
        if (estimate.Proxy is { } miss) json["proxy"] = Of(miss);
        CapitalSections.AddTo(json, estimate);
        ExplanationSections.AddTo(json, estimate);
        return json;
    }

    /// <summary>
    /// Reading the mean takes another pass over all of a results file's scenarios, which is made only if it is wanted.
    /// </summary>
    private Estimate? Mean() => Reported?.Mean ?? (IsSampled ? Result.Mean : null);

    private Page PageWith(Section? distribution, bool inReport) => new(
        Origin.Seed is null
            ? $"Risk measures from {Result.Model}"
            : $"Risk measures of {Result.Model}, with seed {Origin.SeedText}",
        [
            .. ((Section?[])
            [
                Estimates(), .. Capital.Sections(), TableSections.OwnProxy(Result), .. Explanation.Sections(inReport),
                distribution, FilesRead(), NextPlan(), .. new RunSections(Result, Origin).Sections(Presentation.Verbose),
                .. inReport && Proxy is { } proxy
                    ? [ProxySections.Residuals(proxy, Presentation), ProxySections.Terms(proxy)]
                    : Array.Empty<Section>(),
            ]).OfType<Section>(),
        ],
        [.. Result.Warnings.DistinctBy(warning => (warning.Code, IsAboutEstimates(warning) ? warning.Message : ""))],
        Origin)
    {
        GivenTitle = Presentation.Title,
    };

    /// <summary>The distribution's table marks each of its own levels, so one paragraph a code is enough for those.</summary>
    private bool IsAboutEstimates(Warning warning) => Result.Estimates.Any(one => (warning.Target ?? one.Target) == one.Target);

    private Section Estimates()
    {
        // The first target's goal alone stands with the cost.
        var hasGoals = Result.Estimates.Skip(1).Any(one => one.Target.Goal is not null);
        TableCell[] Row(Estimate one) =>
        [
            one.Target.ToString(), .. TableCell.WithInterval(one), TableCell.Of(one.StandardError, 2),
            TableCell.Of(one.SetError, 2), TableCell.Of(one.BiasAllowance, 2), TableCell.Of(one.TableError, 2),
            TableCell.Of(hasGoals ? GoalOf(one) : null),
            TableCell.Within(one.Plain, one.Error), TableCell.Within(Exact(one.Target), one.Error),
        ];
        return new Section(
            "estimates",
            Result.Estimates.Any(one => one.Target.IsProbability) ? "Estimates" : Presentation.InUnit("Estimates"),
            [
                "Target", "Value", "95% low", "95% high", "Std error", "Set error", "Bias allowance", "Table error",
                "Goal", "Uncorrected", "Exact",
            ],
            [.. Result.Estimates.Select(Row)])
        {
            Notes = [.. EstimateNotes()],
        }.Trimmed();
    }

    private IEnumerable<string> EstimateNotes()
    {
        foreach (var note in Result.OnTable is null ? [] : TableSections.Notes(Result)) yield return note;
        if (!IsSampled && Result.Estimates[0] is { Error: > 0, BiasAllowance: { } bias } first)
        {
            yield return $"Bias may account for {TableCell.Share(Math.Pow(bias / first.Error, 2))} of the squared error of the " +
                $"{first.Target}. More paths reduce the bias, and more scenarios reduce the rest.";
        }

        bool IsAtItsVar(Estimate shortfall) => shortfall.Target.Kind == TargetKind.ExpectedShortfall && Result.Estimates
            .Any(one => one.Target.IsQuantile && (one.Target.At, one.Value) == (shortfall.Target.At, shortfall.Value));
        if (Result.Estimates.Any(one => IsAtItsVar(one) && one.High > one.Value))
            yield return "An ES equals its VaR here, as the paths show no mean loss beyond it. Go by the ES's interval.";
    }

    private Section? FilesRead() => Files.IsEmpty ? null : new(
        "files",
        "What was read",
        ["File", "Rows", "Scenarios", "Paths"],
        [.. Files.Select(file =>
            new[] { file.Name, TableCell.Count(file.Rows), TableCell.Count(file.Scenarios), TableCell.Count(file.Paths) })])
    {
        Notes =
        [
            .. Files.Select(file => $"{file.Name}: {file.Description}."), ReadingSections.Loss(Files[0].Format), Result.Reason,
        ],
    };

    private Section? NextPlan() => Result.NextPlan is not { } next ? null :
        PlanFindings.SectionOf(next, "next-plan", $"To reach an error of {TableCell.Given(Result.NextError ?? 0)} next time") with
        {
            Notes =
            [
                $"That run costs {TableCell.Count(next.ExactCost)} inner paths." +
                (next.R > 1 ? " Give each level new scenarios and a file of its own. Mlmc applies the weights itself." : ""),
            ],
        };
}
