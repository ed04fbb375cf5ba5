namespace Mlmc;

/// <summary>What a study keeps of one run.</summary>
/// <param name="Estimates">Each target's value and interval.</param>
/// <param name="Cost">All that it cost.</param>
/// <param name="InnerSamples">All the paths that it drew.</param>
/// <param name="Warned">Whether it came with a warning.</param>
/// <param name="Plan">What it sampled.</param>
internal sealed record Replication(
    ImmutableArray<(double Value, double Low, double High)> Estimates, double Cost, long InnerSamples, bool Warned, Plan Plan)
{
    public static Replication Of(Result result) => new(
        [.. result.Estimates.Select(one => (one.Value, one.Low, one.High))],
        result.Cost,
        result.InnerSamples,
        !result.Warnings.IsEmpty,
        result.Plan);
}

/// <summary>How one case did, over its replications.</summary>
public sealed record StudyRow
{
    internal StudyRow(StudyCase studied, IReadOnlyList<(Target Target, double Value)> references, IReadOnlyList<Replication> runs)
    {
        (Case, Plan, Cost) = (studied, runs[0].Plan, runs.Average(run => run.Cost));
        (InnerSamples, Warned) = (runs.Sum(run => run.InnerSamples), runs.Average(run => run.Warned ? 1.0 : 0));
        Scores =
            [.. references.Select((one, at) => new Score(one.Target, one.Value, [.. runs.Select(run => run.Estimates[at])]))];
    }

    /// <summary>The case that was replicated.</summary>
    public StudyCase Case { get; }

    /// <summary>
    /// The first replication's plan. With given constants and a budget, all the replications have the same plan.
    /// </summary>
    public Plan Plan { get; }

    /// <summary>The mean cost of a replication, pilot included.</summary>
    public double Cost { get; }

    /// <summary>The share of the replications that came with a warning.</summary>
    public double Warned { get; }

    /// <summary>A score for each target, all from the same samples.</summary>
    public ImmutableArray<Score> Scores { get; }

    internal long InnerSamples { get; }

    /// <summary>Whether two rows have the same case and the same figures.</summary>
    public bool Equals(StudyRow? other) => other is not null
        && (Case, Plan, Cost, Warned) == (other.Case, other.Plan, other.Cost, other.Warned) && Scores.SequenceEqual(other.Scores);

    /// <inheritdoc/>
    public override int GetHashCode() => Cost.GetHashCode();

    /// <summary>A line for people: the case, and its true error on each target.</summary>
    public override string ToString() => $"{Case.Name}, {Case.Goal}: "
        + string.Join(", ", Scores.Select(score => FormattableString.Invariant($"rmse {score.Rmse:G3} on {score.Target}")));
}

/// <summary>The true errors of some estimators, measured by running each many times.</summary>
public sealed record StudyResult
{
    internal StudyResult(string model, long seed, int replications, ImmutableArray<StudyRow> rows) =>
        (Model, Seed, Replications, Rows) = (model, seed, replications, rows);

    /// <summary>The model's name.</summary>
    public string Model { get; }

    /// <summary>The seed that repeats the study.</summary>
    public long Seed { get; }

    /// <summary>How many times each case was run.</summary>
    public int Replications { get; }

    /// <summary>A row for each case, in the order given.</summary>
    public ImmutableArray<StudyRow> Rows { get; }

    /// <summary>All the inner paths that were drawn.</summary>
    public long InnerSamples => Rows.Sum(row => row.InnerSamples);

    /// <summary>The part of <see cref="InnerSamples"/> that was read back from a job.</summary>
    public long ResumedInnerSamples { get; internal init; }

    /// <summary>Whether two studies found the same from the same seed, however much of it was resumed.</summary>
    public bool Equals(StudyResult? other) => other is not null
        && (Model, Seed, Replications) == (other.Model, other.Seed, other.Replications) && Rows.SequenceEqual(other.Rows);

    /// <inheritdoc/>
    public override int GetHashCode() => Seed.GetHashCode();

    /// <summary>The rows, one a line.</summary>
    public override string ToString() => string.Join('\n', Rows);
}
