using Mlmc.Methods.Multilevel;
using Mlmc.Reading;
using Mlmc.Reading.Formats;

namespace Mlmc;

/// <summary>Results that another program simulated, as read from text, an xlsx workbook, Parquet or a .npy array.</summary>
public sealed class ResultsFile
{
    private readonly ScenarioHalves halves;

    private ResultsFile(ScenarioHalves halves, ResultsFormat format) => (this.halves, Format) = (halves, format);

    /// <summary>What messages and reports call the file.</summary>
    public string Name => halves.Name;

    /// <summary>How many rows held results.</summary>
    public long Rows => halves.Rows;

    /// <summary>How many scenarios it holds, less any of weight 0.</summary>
    public long Scenarios => halves.First.Length;

    /// <summary>The paths of each scenario.</summary>
    public long Paths => halves.Paths;

    /// <summary>How the file was understood: its encoding, separators and columns.</summary>
    public string Description => halves.Description;

    internal ResultsFormat Format { get; }

    internal ImmutableArray<NamedRole> Columns => halves.Columns;

    /// <summary>Reads a file.</summary>
    /// <exception cref="InvalidInputException">It can't be opened, or a value is missing, repeated or unreadable.</exception>
    public static ResultsFile Read(string path, ResultsFormat format, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(path);
        using var stream = InputFile.Open(path);
        return Read(stream, path, format, cancellation);
    }

    /// <summary>Reads a stream, and leaves it open.</summary>
    /// <exception cref="InvalidInputException">A value is missing, repeated or unreadable.</exception>
    public static ResultsFile Read(Stream stream, string name, ResultsFormat format, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(stream);
        ArgumentNullException.ThrowIfNull(name);
        ArgumentNullException.ThrowIfNull(format);
        return new(ResultsReader.Read(stream, name, format, cancellation), format);
    }

    /// <summary>Estimates from one file, with its bias corrected, or from several whose paths double, as ML2R's levels.</summary>
    /// <param name="files">In any order. Each must hold scenarios of its own.</param>
    /// <param name="targets">What to estimate.</param>
    /// <param name="rmse">An error on the first target, for which <see cref="Result.NextPlan"/> plans the next run.</param>
    /// <param name="tau">τ in that plan: the cost of a scenario, in inner paths.</param>
    /// <exception cref="InvalidInputException">A setting is not allowed, or the files' paths don't double.</exception>
    public static Result Estimate(
        IEnumerable<ResultsFile> files, IEnumerable<Target> targets, double? rmse = null, double tau = 0) =>
        EstimateWithGoal(files, targets, rmse is { } error ? Goal.Rmse(error) : null, tau);

    /// <summary>The same, where the next run's error may be a share of the first target's value.</summary>
    internal static Result EstimateWithGoal(IEnumerable<ResultsFile> files, IEnumerable<Target> targets, Goal? goal, double tau)
    {
        var (listed, wanted) = (Checks.Listed(files), Checks.Listed(targets));
        var (given, isDependent) = (listed.Select(file => file.halves).ToArray(), listed.Any(file => file.Format.DependentPaths));
        if (isDependent && given.Length > 1)
        {
            throw new InvalidInputException(
                new Fault("files", $"{given.Length}", "must be 1 with dependent paths, as levels need halves"));
        }

        Checks.Demand([.. Checks.Require(given.Length >= 1, "files", given.Length, "at least 1"), .. Faults(wanted, goal, tau)]);

        // Names serve only to compare one file with another.
        var samples = given.Select(file => new ExternalSample(
            file.Name, file.Paths, new(file.First, file.Second, (double)file.FirstPaths / file.Paths),
            given.Length > 1 ? [.. file.Keys] : [])
        {
            Weights = file.Weights,
            SharedPaths = file.SharedPaths,
        });
        var result = ExternalSample.Read(samples, wanted, goal, tau).OrThrow();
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

    /// <summary>Lets go of the scenarios' names, which a file that is estimated alone doesn't need.</summary>
    internal ResultsFile WithoutNames() => new(halves with { Keys = [] }, Format);

    /// <summary>What can be refused before any file is read.</summary>
    internal static IEnumerable<Fault> Faults(ImmutableArray<Target> targets, Goal? goal, double tau) =>
    [
        .. Checks.Of(targets),
        .. Checks.Of(goal, 0),
        .. Checks.Of(new PlanOptions { Tau = tau }, null),
    ];
}
