using Mlmc.Samples;

namespace Mlmc.Methods;

/// <summary>All that the pilot knows before it draws anything. It never sees the model.</summary>
/// <param name="Targets">The first one sets the plan.</param>
/// <param name="Goal">With none, the pilot picks an error that suits the first target.</param>
/// <param name="Options">The user's choices.</param>
/// <param name="Constants">The user's own constants, if any.</param>
/// <param name="OuterDimension">How many normals make a scenario.</param>
/// <param name="OffersSobol">Whether the inner paths are ours to draw.</param>
internal sealed record EstimationProblem(
    ImmutableArray<Target> Targets, Goal? Goal, PlanOptions Options, Constants? Constants, int OuterDimension, bool OffersSobol)
{
    public Target First => Targets[0];

    /// <summary>The error asked for, or else 1% of the spread of the loss or of f, or 2% of a probability or an excess.</summary>
    public double Error(double spread, double tail, double width)
    {
        var error = Goal?.Error ?? First.Kind switch
        {
            TargetKind.Cdf or TargetKind.Exceedance => 0.02 * tail,
            TargetKind.Excess => 0.02 * tail * width,
            _ => 0.01 * spread,
        };

        // A loss that doesn't vary is exact under any goal.
        return error > 0 ? error : 1e-9;
    }

    /// <summary>Turns an error on the expectation of the first target's f into the target's own unit.</summary>
    public double Unit(double tail, double width) => First.Kind switch
    {
        TargetKind.ValueAtRisk => width / tail,
        TargetKind.ExpectedShortfall => 1 / (1 - First.At),
        _ => 1,
    };
}

/// <summary>The pilot's last word. Nothing is adaptive after it.</summary>
/// <param name="Plan">What to sample.</param>
/// <param name="Goal">What the plan is for, once a default is settled.</param>
/// <param name="Reason">Why this method runs.</param>
/// <param name="Noiseless">Whether the pilot found no inner noise.</param>
/// <param name="PilotSamples">The inner paths that the pilot drew.</param>
/// <param name="PilotCost">What it cost.</param>
internal sealed record PilotDecision(
    Plan Plan, Goal? Goal, string Reason = "", bool Noiseless = false, long PilotSamples = 0, double PilotCost = 0)
{
    /// <summary>A bound on the skewness of one path, where the paths have jumps.</summary>
    public double Skew { get; init; }

    /// <summary>An atom near the first target's threshold, if the pilot found one.</summary>
    public PointMass? Atom { get; init; }
}

/// <summary>
/// Numbers the pilot's rounds, and counts what they cost. Draws are a function of the batch, so a pilot is a pure
/// function of its brief and of that function, and replays to the same decision.
/// </summary>
internal sealed class Ledger(Func<SampleRequest, BlockMeans> draw, double tau)
{
    private int stage;

    public long InnerSamples { get; private set; }

    public double Spent { get; private set; }

    public double CostOf(SampleRequest batch) => batch.Scenarios * (tau + batch.Paths);

    public BlockMeans Draw(SampleRequest batch)
    {
        stage++;
        return DrawMore(batch);
    }

    /// <summary>Draws from the last round's streams: more of its scenarios, or others on the same random numbers.</summary>
    public BlockMeans DrawMore(SampleRequest batch)
    {
        (InnerSamples, Spent) = (InnerSamples + batch.InnerSamples, Spent + CostOf(batch));
        return draw(batch with { Stage = stage });
    }
}
