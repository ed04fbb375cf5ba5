using System.Diagnostics.CodeAnalysis;
using Mlmc.Methods.Files;
using Mlmc.Reading;
using Mlmc.Reading.Formats;
using Mlmc.Results;

namespace Mlmc;

/// <summary>Results that another program simulated, as read from text, an xlsx workbook, Parquet or a .npy array.</summary>
public sealed class ResultsFile
{
    private readonly ScenarioHalves halves;

    private ResultsFile(ScenarioHalves halves, ResultsFormat format) => (this.halves, Format) = (halves, format);

    /// <summary>The file's name in messages and reports.</summary>
    public string Name => halves.Name;

    /// <summary>The number of rows that held results.</summary>
    public long Rows => halves.Rows;

    /// <summary>The number of scenarios in the file, without any of weight 0.</summary>
    public long Scenarios => halves.First.Length;

    /// <summary>The number of inner paths in each scenario.</summary>
    public long Paths => halves.Paths;

    /// <summary>How the file was understood: its encoding, separators and columns.</summary>
    public string Description => halves.Description;

    internal ResultsFormat Format { get; }

    internal ImmutableArray<NamedRole> Columns => halves.Columns;

    /// <summary>The file's checksum, or null unless it was read with one.</summary>
    internal string? Sha256 { get; private init; }

    /// <summary>Reads a results file from a path.</summary>
    /// <exception cref="InvalidInputException">
    /// The file can't be opened, or a value is missing, repeated or unreadable.
    /// </exception>
    public static ResultsFile Read(string path, ResultsFormat format, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(path);
        using var stream = InputFile.Open(path);
        return Read(stream, path, format, cancellation);
    }

    /// <summary>Reads a results file from a stream, which is left open.</summary>
    /// <exception cref="InvalidInputException">A value is missing, repeated or unreadable.</exception>
    public static ResultsFile Read(Stream stream, string name, ResultsFormat format, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(stream);
        ArgumentNullException.ThrowIfNull(name);
        ArgumentNullException.ThrowIfNull(format);
        return new(ResultsReader.Read(stream, name, format, cancellation), format);
    }

    /// <summary>
    /// Reads a results file, and takes its SHA-256 for a <c>Report</c> to show. That costs another pass over the file.
    /// </summary>
    /// <exception cref="InvalidInputException">
    /// The file can't be opened, or a value is missing, repeated or unreadable.
    /// </exception>
    [SuppressMessage("ApiDesign", "RS0026", Justification = "The first arguments differ in type.")]
    public static ResultsFile ReadWithChecksum(string path, ResultsFormat format, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(path);
        using var stream = InputFile.Open(path);
        return ReadWithChecksum(stream, path, format, cancellation);
    }

    /// <summary>
    /// Reads a results file from a stream, which is left open, and takes its SHA-256 for a <c>Report</c> to show.
    /// </summary>
    /// <exception cref="InvalidInputException">A value is missing, repeated or unreadable.</exception>
    [SuppressMessage("ApiDesign", "RS0026", Justification = "The first arguments differ in type.")]
    public static ResultsFile ReadWithChecksum(
        Stream stream, string name, ResultsFormat format, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(stream);
        var (file, checksum) = FileChecksum.Reading(stream, input => Read(input, name, format, cancellation));
        return new(file.halves, format) { Sha256 = checksum };
    }

    /// <summary>
    /// Estimates targets from results files. With one file, the bias is corrected from the two halves of each scenario's paths.
    /// Several files are taken as the levels of ML2R, so their numbers of paths must double from one to the next.
    /// </summary>
    /// <param name="files">The files, in any order. No two may share a scenario.</param>
    /// <param name="targets">The targets to estimate.</param>
    /// <param name="rmse">An error on the first target, for which <see cref="Result.NextPlan"/> plans the next run.</param>
    /// <param name="tau">The cost of a scenario in inner paths, τ, which the plan of the next run assumes.</param>
    /// <exception cref="InvalidInputException">A setting is not allowed, or the files' paths don't double.</exception>
    public static Result Estimate(
        IEnumerable<ResultsFile> files, IEnumerable<Target> targets, double? rmse = null, double tau = 0) =>
        EstimateWithGoal(files, targets, rmse is { } error ? Goal.Rmse(error) : null, tau);

    /// <summary>
    /// Estimates targets from results files as <see cref="Estimate"/> does, but plans the next run for a <see cref="Goal"/>,
    /// whose error may be a share of the first target's value.
    /// </summary>
    /// <param name="files">The files, in any order. No two may share a scenario.</param>
    /// <param name="targets">The targets to estimate.</param>
    /// <param name="goal">The error for which <see cref="Result.NextPlan"/> plans. Its budget plays no part.</param>
    /// <param name="tau">The cost of a scenario in inner paths, τ, which the plan of the next run assumes.</param>
    /// <exception cref="InvalidInputException">A setting is not allowed, or the files' paths don't double.</exception>
    public static Result EstimateWithGoal(IEnumerable<ResultsFile> files, IEnumerable<Target> targets, Goal? goal, double tau = 0)
    {
        var (listed, wanted) = (Checks.Listed(files), Checks.Listed(targets));
        var (given, isDependent) = (listed.Select(file => file.halves).ToArray(), listed.Any(file => file.Format.DependentPaths));
        if (isDependent && given.Length > 1)
        {
            throw new InvalidInputException(
                new Fault("files", $"{given.Length}", "must be 1 with dependent paths, as levels need halves"));
        }

        Checks.Demand([.. Checks.Require(given.Length >= 1, "files", given.Length, "at least 1"), .. Faults(wanted, goal, tau)]);
        if (given.DistinctBy(file => string.Join('\n', file.Outputs.Select(one => one.Name))).Count() > 1)
            throw new InvalidInputException("The files must have the same output columns, in the same order.");
        if (wanted.Any(one => one.HasStandalone)) Checks.Demand([.. listed[0].Format.ForTotal().StandaloneFaults()]);

        // Names serve only to compare one file with another.
        ExternalSample SampleOf(ScenarioHalves part, ScenarioHalves file) => new(
            file.Name, file.Paths, new(part.First, part.Second, (double)file.FirstPaths / file.Paths),
            given.Length > 1 ? [.. part.Keys] : [])
        {
            Weights = file.Weights,
            SharedPaths = part.SharedPaths,
        };
        ExternalSample[] totals = [.. given.Select(file => SampleOf(file, file))];
        var outputs =
            given[0].Outputs.Select((one, at) => (one.Name, given.Select(file => SampleOf(file.Outputs[at], file)).ToArray()));
        var result = FileOutputs.Added(
            Estimator.Read(totals, wanted, goal, tau).OrThrow(), totals, [.. outputs], listed[0].Format.HasUndividedBase);
        Warning[] shared = given.Any(file => file.SharedPaths is not null) ? [Warning.SharedNoise] : [];
        return result with
        {
            Reason = isDependent ? "The paths depend on each other, so the value is the uncorrected one."
                : given[0].SecondPaths == 0 && given.Length == 1 ? result.Reason
                : $"{result.Reason} That assumes independent paths: for stratified or quasi-random ones, use --dependent-paths.",
            Warnings =
            [
                .. shared,
                .. result.Warnings.Select(one => isDependent && one == Warning.BiasUnchecked ? Warning.DependentPaths : one),
            ],
        };
    }

    /// <summary>
    /// Returns this file without its scenarios' names, which saves memory. Use it only for a file that is estimated alone, as the
    /// names are needed to detect that two files share scenarios.
    /// </summary>
    public ResultsFile WithoutNames() => new(halves with { Keys = [] }, Format) { Sha256 = Sha256 };

    private static IEnumerable<Fault> Faults(ImmutableArray<Target> targets, Goal? goal, double tau) =>
    [
        .. Checks.Of(targets),
        .. from target in targets
           where target.Goal is not null
           select target.Goal!.Refusal("can't be a target's own, as files are read as they are"),
        .. targets is [CombinedTarget, ..] && goal is not null
            ? [goal.Refusal("needs a first target that is no combination")]
            : Array.Empty<Fault>(),
        .. Checks.Of(goal, 0),
        .. Checks.Of(new PlanOptions { Tau = tau }, null),
    ];
}
