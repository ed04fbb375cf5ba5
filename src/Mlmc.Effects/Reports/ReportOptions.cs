namespace Mlmc;

/// <summary>The settings of a <see cref="Report"/>, such as its title. A setting that doesn't apply is ignored.</summary>
public sealed record ReportOptions
{
    /// <summary>A result's title, such as the entity and the year.</summary>
    public string? Title { get; init; }

    /// <summary>The unit of a result's loss, such as "EUR m". It scales nothing.</summary>
    public string? Unit { get; init; }

    /// <summary>
    /// Whether the text and the JSON give the loss's quantiles and its mean, as a written report always does. To plan the sample
    /// for them, end its targets with <see cref="Report.DistributionTargets"/>.
    /// </summary>
    public bool Distribution { get; init; }

    /// <summary>
    /// Whether a result's text shows its plan, as a written report always does. Otherwise the default method's plan is left out.
    /// </summary>
    public bool Verbose { get; init; }

    /// <summary>Whether the JSON has every figure of a written report, and so is the same as its result.json.</summary>
    public bool FullJson { get; init; }

    /// <summary>Targets to read from a result's sample, and to list after its own.</summary>
    public IReadOnlyList<Target> FurtherTargets { get; init; } = [];

    /// <summary>The model that ran, for its parameters and the checksum of its table.</summary>
    public Model? Model { get; init; }

    /// <summary>The files that a result was estimated from, to say how each was read, with any checksum.</summary>
    public IReadOnlyList<ResultsFile> Files { get; init; } = [];

    /// <summary>A target's true value, or null where it is unknown, as from <see cref="BuiltInModel.Exact"/>.</summary>
    public Func<Target, double?>? Exact { get; init; }

    /// <summary>The words of a command that repeats the work. They are shown in full, so leave out any secret.</summary>
    public IReadOnlyList<string> Command { get; init; } = [];

    /// <summary>How long the work took.</summary>
    public double? Seconds { get; init; }

    /// <summary>What to call a job's directory in the commands that come next. The default is its absolute path.</summary>
    public string? JobPath { get; init; }
}
