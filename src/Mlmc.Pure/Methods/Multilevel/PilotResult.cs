using LanguageExt;
using Mlmc.Estimation;
using Mlmc.Methods;
using Mlmc.Methods.Multilevel;
using Mlmc.Samples;

namespace Mlmc;

/// <summary>A measured quantity.</summary>
/// <param name="Value">Its estimate.</param>
/// <param name="StandardError">The sampling error of that.</param>
public sealed record Measurement(double Value, double StandardError)
{
    /// <summary>A label for people, such as "0.0251 +/- 0.0012".</summary>
    public override string ToString() => FormattableString.Invariant($"{Value:G4} +/- {StandardError:G2}");
}

/// <summary>The pilot's differences at one number of paths K.</summary>
public sealed record PilotLevel
{
    internal PilotLevel(LevelRow row, double tau)
    {
        (Inner, Cost) = (row.Paths, tau + row.Paths);
        Mean = PilotResult.Measured(row.First.SampleMean);
        SecondDifference = row.Second.Count > 0 ? PilotResult.Measured(row.Second.SampleMean) : null;
        (AntitheticVariance, StandardVariance) = (row.Antithetic.Variance, row.Standard.Variance);
        Kurtosis = double.IsFinite(row.Antithetic.Kurtosis) ? row.Antithetic.Kurtosis : null;
    }

    /// <summary>K.</summary>
    public long Inner { get; }

    /// <summary>E[Y_K − Y_(K/2)], which is about −c1 / K.</summary>
    public Measurement Mean { get; }

    /// <summary>E[2Y_K − 3Y_(K/2) + Y_(K/4)], which is about 6 c2 / K². The first level has none.</summary>
    public Measurement? SecondDifference { get; }

    /// <summary>The variance of the antithetic difference.</summary>
    public double AntitheticVariance { get; }

    /// <summary>The variance of the standard difference.</summary>
    public double StandardVariance { get; }

    /// <summary>The kurtosis of the antithetic difference, if it varies.</summary>
    public double? Kurtosis { get; }

    /// <summary>τ + K.</summary>
    public double Cost { get; }
}

/// <summary>What a pilot measured for one target.</summary>
public sealed record PilotResult
{
    /// <summary>A report's table reaches four times further than planning needs, with six rows.</summary>
    private const int Reach = 4, Blocks = 32;

    private const int BatchScenarios = 1 << 16;

    /// <summary>With no budget, the last round aims for this many scenarios in the tail, within this cost.</summary>
    private const double DefaultEvents = 1000, DefaultCost = 1 << 25;

    private PilotResult(MultilevelRound survey, Constants constants, EstimationProblem brief, Ledger ledger)
    {
        var (row, differences) = (survey.Table[survey.Reference], brief.Options.Differences);
        (Constants, Tau, InnerSamples, Cost) = (constants, brief.Options.Tau, ledger.InnerSamples, ledger.Spent);
        (Threshold, Density) = survey.Target.Function is not null ? (null, null)
            : ((double?)survey.Threshold, survey.Shape.Width > 0 ? survey.Shape.Tail / survey.Shape.Width : (double?)null);
        C1 = Measured(row.C1);
        C2 = Math.Abs(row.C2.Value) > 2 * row.C2.Error ? Measured(row.C2) : null;
        V1 = VarianceOf(row.Of(differences), survey.Scenarios, Math.Pow(row.Paths, constants.Beta));
        Sigma2 = VarianceOf(survey.Table[^1].Value, survey.Scenarios, 1);
        Alpha = LevelTable.Order(
            survey.Table.Skip(1),
            one => Math.Abs(one.First.Mean) > 2 * one.First.SampleMean.Error ? Math.Abs(one.First.Mean) : 0);
        Beta = LevelTable.Order(survey.Table.Skip(1), one => one.Of(differences).Variance);
        Levels = [.. survey.Table.Skip(1).Select(one => new PilotLevel(one, Tau))];
        Warnings = [.. new[]
        {
            survey.Events < TargetEstimator.LeastInTail ? Warning.TailUnresolved(survey.Target, survey.Events) : null,
            survey.Shape.Kurtosis > TailShape.MaxKurtosis ? Warning.HeavyTails(survey.Shape.Kurtosis) : null,
            Beta < 0.3 && survey.Events >= TargetEstimator.LeastInTail ? Warning.Atom(survey.Target) : null,
            survey.NoiseToWidth > 1 ? Warning.NoisyMeans(survey.Target, survey.NoiseToWidth) : null,
        }.OfType<Warning>()];
    }

    /// <summary>The constants to plan with. Their c1 includes a margin of two standard errors.</summary>
    public Constants Constants { get; }

    /// <summary>The target's threshold: for a VaR or an ES, a rough quantile. An expectation has none.</summary>
    public double? Threshold { get; }

    /// <summary>The density of the loss at the threshold, where it has one.</summary>
    public double? Density { get; }

    /// <summary>c1 as measured.</summary>
    public Measurement C1 { get; }

    /// <summary>c2, where the sample is large enough to tell it from 0.</summary>
    public Measurement? C2 { get; }

    /// <summary>V1 as measured.</summary>
    public Measurement V1 { get; }

    /// <summary>σ1² as measured with the most paths.</summary>
    public Measurement Sigma2 { get; }

    /// <summary>The fitted α, where two levels' means stand out from their noise.</summary>
    public double? Alpha { get; }

    /// <summary>The fitted β, where the differences vary.</summary>
    public double? Beta { get; }

    /// <summary>τ, as given or as measured.</summary>
    public double Tau { get; }

    /// <summary>The table by level.</summary>
    public ImmutableArray<PilotLevel> Levels { get; }

    /// <summary>Reasons for doubt.</summary>
    public ImmutableArray<Warning> Warnings { get; }

    /// <summary>The inner paths that were drawn.</summary>
    public long InnerSamples { get; }

    /// <summary>The inner paths, plus τ for each scenario.</summary>
    public double Cost { get; }

    /// <summary>The model's name.</summary>
    public string Model { get; internal init; } = "";

    /// <summary>The seed that repeats the pilot.</summary>
    public long Seed { get; internal init; }

    /// <summary>Whether two pilots measured the same, from the same seed.</summary>
    public bool Equals(PilotResult? other) => other is not null
        && (Model, Seed, Constants, Threshold, Density, Tau, InnerSamples, Cost)
        == (other.Model, other.Seed, other.Constants, other.Threshold, other.Density, other.Tau, other.InnerSamples, other.Cost)
        && (C1, C2, V1, Sigma2, Alpha, Beta) == (other.C1, other.C2, other.V1, other.Sigma2, other.Alpha, other.Beta)
        && Levels.SequenceEqual(other.Levels) && Warnings.SequenceEqual(other.Warnings);

    /// <inheritdoc/>
    public override int GetHashCode() => Constants.GetHashCode();

    /// <summary>The measured constants with their standard errors, then each warning, one a line.</summary>
    public override string ToString() => string.Join('\n', Warnings.Prepend<object>($"c1 = {C1}, v1 = {V1}, sigma2 = {Sigma2}"));

    /// <summary>Explores as a run's pilot does, and then spends the rest of the budget on one wide table.</summary>
    internal static Fin<PilotResult> Measure(EstimationProblem brief, Func<SampleRequest, BlockMeans> draw)
    {
        var ledger = new Ledger(draw, brief.Options.Tau);
        if (new MultilevelPilot(brief, ledger).Explore() is not { } rough)
        {
            return Checks.Refuse<PilotResult>(
                brief.Goal!.Refusal("is too small for a pilot: it must pay for 640 scenarios of 4 paths"));
        }

        var paths = Math.Max(Blocks, Reach * rough.Paths);
        var scenarios = (long)(brief.Goal?.Cost - ledger.Spent is { } left
            ? left / (brief.Options.Tau + paths)
            : Math.Min(DefaultEvents / rough.Tail, DefaultCost / paths));
        SampleRequest From(long first) => new((int)Math.Min(BatchScenarios, scenarios - first), paths, Blocks) { First = first };
        var survey = scenarios < rough.Scenarios / 2 ? rough : MultilevelRound.Of(ledger.Draw(From(0)), paths, brief.First);
        if (!ReferenceEquals(survey, rough))
        {
            for (long first = BatchScenarios; first < scenarios; first += BatchScenarios)
                survey = survey.With(ledger.DrawMore(From(first)));
            survey = survey with { Reference = survey.Table.Length - 3 };
        }

        var leastPaths = survey.Table[survey.Reference].Paths / 2;
        return new PilotResult(survey, survey.ConstantsFrom(leastPaths, brief.Options.Differences), brief, ledger);
    }

    internal static Measurement Measured(SampleMean average) => new(average.Value, average.Error);

    /// <summary>Blocks of one scenario are dependent, so only scenarios count toward the error.</summary>
    private static Measurement VarianceOf(Moments moments, double scenarios, double factor) => new(
        factor * moments.Variance,
        moments.Variance > 0 ? factor * moments.Variance * Math.Sqrt(Math.Max(0, moments.Kurtosis - 1) / scenarios) : 0);
}
