using System.Diagnostics.CodeAnalysis;
using Mlmc.Reports;

namespace Mlmc;

/// <summary>A result as the command shows it: as text, as JSON, or as a folder with a page, charts and tables.</summary>
[SuppressMessage("ApiDesign", "RS0026", Justification = "The overloads differ in the types of their required arguments.")]
public sealed class Report
{
    private readonly IFindings findings;
    private readonly Presentation presentation;

    private Report(IFindings findings, ReportOptions? options = null)
    {
        presentation = new(options?.Title, options?.Unit, options?.FullJson == true) { Verbose = options?.Verbose == true };
        this.findings = findings.As(presentation);
    }

    /// <summary>The quantiles, from 0.5% to 99.9%, that <see cref="ReportOptions.Distribution"/> shows.</summary>
    public static ImmutableArray<Target> DistributionTargets => LossDistribution.Targets;

    /// <summary>The report on the result of a run, or of results files.</summary>
    /// <exception cref="InvalidInputException">A further target is not allowed.</exception>
    public static Report Of(Result result, ReportOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(result);
        options ??= new();
        return new(FindingsOf(result, OriginOf(result.Model, result.Seed, options), options), options);
    }

    /// <summary>
    /// The report on the result of <see cref="Job.Merge()"/>, with the parameters and exact values of the job's model.
    /// </summary>
    /// <exception cref="InvalidInputException">A further target is not allowed.</exception>
    public static Report Of(Job job, Result merged, ReportOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(job);
        ArgumentNullException.ThrowIfNull(merged);
        options ??= new();
        if (options.Exact is null && job.BuiltIn is { } builtIn) options = options with { Exact = builtIn.Exact };
        return new(FindingsOf(merged, OriginOf(job, options), options), options);
    }

    /// <summary>The report on a prepared job: its plan, and the commands that run it.</summary>
    public static Report Of(Job job, ReportOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(job);
        return new(new JobFindings(job, options?.JobPath ?? job.Directory, OriginOf(job, options ?? new())));
    }

    /// <summary>The report on a batch: the order that is due, and the result so far.</summary>
    /// <exception cref="InvalidInputException">A further target is not allowed.</exception>
    public static Report Of(Batch batch, ReportOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(batch);
        var problem = batch.Problem;
        options ??= new();
        if (DistributionLevels.PlannedIn(batch.Targets) > 0) options = options with { Distribution = true };
        var origin = OriginOf(problem.Table.Name, problem.Seed, options).WithInput(problem.Table);
        var soFar = batch.Result is { } result ? FindingsOf(result, origin, options) : null;
        return new(new BatchFindings(batch, origin, soFar), options);
    }

    /// <summary>The report on what a proxy alone predicts for a table. Its folder lists each row's loss.</summary>
    public static Report Of(Prediction prediction, ReportOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(prediction);
        var origin = OriginOf(prediction.Table.Name, null, options ?? new()).WithInput(prediction.Table);
        return new(new PredictionFindings(prediction, origin), options);
    }

    /// <summary>The report on a plan that hasn't been sampled.</summary>
    public static Report Of(Plan plan) => new(new PlanFindings(plan ?? throw new ArgumentNullException(nameof(plan))));

    /// <summary>The report on the constants that a pilot measured for a target.</summary>
    public static Report Of(PilotResult pilot, Target target, ReportOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(pilot);
        ArgumentNullException.ThrowIfNull(target);
        return new(new PilotFindings(pilot, target, OriginOf(pilot.Model, pilot.Seed, options ?? new())));
    }

    /// <summary>The report on the true errors that a study measured.</summary>
    public static Report Of(StudyResult study, ReportOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(study);
        return new(new StudyFindings(study, OriginOf(study.Model, study.Seed, options ?? new())));
    }

    /// <summary>The report on a worker's check: its defects, or else its times.</summary>
    public static Report Of(WorkerVerdict verdict, ReportOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(verdict);
        return new(new CheckFindings(verdict, OriginOf(verdict.Name, null, options ?? new())));
    }

    /// <summary>The report on some built-in models, with their parameters and their exact values for some targets.</summary>
    public static Report Of(IEnumerable<BuiltInModel> models, IEnumerable<Target> targets)
    {
        var listed = Checks.Listed(models);
        Checks.Demand([.. Checks.Require(listed.Length > 0, "models", 0, "at least 1")]);
        return new(new ModelFindings(listed, Checks.Listed(targets)));
    }

    /// <summary>A sentence on how a table was understood, to show before a long run.</summary>
    public static string Describe(ScenarioTable table) =>
        TableSections.Describe(table ?? throw new ArgumentNullException(nameof(table)));

    /// <summary>Makes a report's directory. Call it before long work, to find a bad one while nothing can be lost.</summary>
    /// <exception cref="InvalidInputException">
    /// It can't be written to, or holds a report.html or a result.json that no report wrote.
    /// </exception>
    public static void PrepareDirectory(string directory) =>
        new ReportFolder(directory ?? throw new ArgumentNullException(nameof(directory))).Prepare();

    /// <summary>The JSON that scripts rely on. An unknown number is null, and what doesn't apply is left out.</summary>
    public string ToJson() => JsonText.Of(findings);

    /// <summary>The report as plain text, for a terminal or a log.</summary>
    public override string ToString() => TerminalText.Of(findings.Page());

    /// <summary>
    /// Writes report.html, with result.json, the charts and the tables beside it. They replace an earlier report wholly or not at
    /// all. No other file, and none that has been edited, is ever lost.
    /// </summary>
    /// <param name="directory">The folder to write to. It is made if it doesn't exist.</param>
    /// <param name="notice">Is called with a message about each file that was moved aside, or had to take another name.</param>
    /// <returns>The path of the page.</returns>
    /// <exception cref="IOException">The disk failed.</exception>
    public string WriteTo(string directory, Action<string>? notice = null)
    {
        Directory.CreateDirectory(directory);
        var full = presentation.HasReport ? findings : findings.As(presentation with { HasReport = true });
        return new ReportFolder(directory).Write(full, DateOnly.FromDateTime(DateTime.Now), notice ?? (_ => { }));
    }

    /// <summary>Writes result.json alone. One that no report wrote, or that has been edited, is moved aside.</summary>
    /// <param name="directory">The folder to write to. It is made if it doesn't exist.</param>
    /// <param name="notice">Is called with a message about each file that was moved aside.</param>
    /// <exception cref="IOException">The disk failed.</exception>
    public void WriteJsonTo(string directory, Action<string>? notice = null)
    {
        Directory.CreateDirectory(directory);
        ReportFolder.ListIn(directory).Write(ReportFolder.ResultName, ToJson() + "\n", notice ?? (_ => { }));
    }

    private static Origin OriginOf(string model, long? seed, ReportOptions options)
    {
        var command = options.Command.Count == 0 ? null : Quoted.ForPrompt(options.Command);
        return new Origin(model, options.Model?.Parameters, seed, command, options.Seconds)
        {
            Inputs = [.. options.Files.Where(file => file.Sha256 is not null).Select(file => (file.Name, file.Sha256!))],
        }.WithInput(options.Model?.Table);
    }

    private static Origin OriginOf(Job job, ReportOptions options) =>
        OriginOf(job.Home.Manifest.Model, job.Seed, options) with { Parameters = job.Home.Manifest.Parameters };

    private static ResultFindings FindingsOf(Result result, Origin origin, ReportOptions options)
    {
        var further = Checks.Listed(options.FurtherTargets);
        Checks.Demand([.. further.SelectMany(Checks.Of)]);
        ResultFindings findings = new(further.IsEmpty ? result : result.With(further), origin)
        {
            Exact = options.Exact ?? (_ => null),
            Files = [.. options.Files],
        };
        if (!options.Distribution) return findings;
        ImmutableArray<Target> own = [.. result.Estimates.Select(one => one.Target)];
        return findings.WithDistribution((own.Length - DistributionLevels.PlannedIn(own))..own.Length);
    }
}
