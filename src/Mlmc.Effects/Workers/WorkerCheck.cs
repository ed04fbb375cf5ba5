using Mlmc.Numerics;
using Mlmc.Randomness;
using Mlmc.Requests;
using Mlmc.Vetting;
using Serilog;

namespace Mlmc.Workers;

/// <summary>Tests a worker with a few small requests, once, when it is first needed. They count toward no result.</summary>
internal sealed class WorkerCheck(IEngine source, ScenarioTable? table, ILogger? logger, CancellationToken cancellation)
{
    /// <summary>With a smaller budget, the check leaves out its larger rounds, which would take a large part of it.</summary>
    private const double LeastBudgetForMore = 1e5;

    private readonly Lock gate = new();
    private volatile Verdict? verdict;
    private int streams;

    /// <summary>Whether a run was stopped for what the check found.</summary>
    public bool HasRefused { get; private set; }

    private bool DrawsScenarios => source.OuterDimension == 0;

    /// <summary>The first caller runs the check, and the others wait for it.</summary>
    public Verdict Judge(Goal? goal = null)
    {
        if (verdict is { } known) return known;
        lock (gate) return verdict ??= Probe(affordsMore: goal?.Cost is null or >= LeastBudgetForMore);
    }

    /// <exception cref="RunFailedException">The worker has a defect.</exception>
    public void DemandSound(Goal? goal = null) => Refuse(Judge(goal).Defects);

    /// <exception cref="RunFailedException">The worker has a defect, or rounds too coarsely for the goal.</exception>
    public void DemandFit(Target target, Goal? goal) => Refuse(Judge(goal).DefectsFor(target, goal));

    private void Refuse(ImmutableArray<Defect> defects)
    {
        if (defects.IsEmpty) return;
        HasRefused = true;
        throw new RunFailedException(
            $"{source.Subject} would give a wrong result. " +
            string.Join(' ', defects.Select(one => one.Message)));
    }

    private Verdict Probe(bool affordsMore)
    {
        streams = 0;
        var wide = Wide();
        var firstStream = Stream(streams + 1);
        var probing = new Probing(DrawsScenarios, source.MaxPathsPerCall, affordsMore);
        var rounds =
            (table is null ? probing : probing with { Neighbours = new TableProbeRows(table).Neighbours }).Rounds(wide, Round);

        // Only a new process tells fresh entropy from a generator that is seeded once, as the program starts.
        double[][]? restarted = null;
        if (!ProbeRound.AreSame(rounds[0].First, Ask(wide.Rows, wide.Blocks, wide.Paths, firstStream)))
        {
            source.Restart();
            restarted = Ask(wide.Rows, wide.Blocks, wide.Paths, NextStream());
        }

        var found = Verdict.Of(rounds, DrawsScenarios, restarted);
        logger?.Information("Checked the worker, and found {Defects} defects", found.Defects.Length);
        foreach (var note in found.Notes) logger?.Information("{Code}: {Message}", note.Code, note.Message);
        return found;
    }

    private ProbeDesign Wide()
    {
        var normals = Streams.OuterNormals(NextStream(), 0, ProbeDesign.WideRows, source.OuterDimension);
        var wide = ProbeDesign.Wide(ByRow(normals, ProbeDesign.WideRows));
        return table is null ? wide : wide with { Rows = new TableProbeRows(table).Spread(ProbeDesign.WideRows) };
    }

    /// <summary>The run's seed plays no part, so a worker that repeats itself gets one verdict in every run.</summary>
    private static StreamId Stream(int number) => new(0, WorkerRequest.CheckStage, number);

    private StreamId NextStream() => Stream(++streams);

    private ProbeRound Round(ProbeDesign design) => new(
        Ask(design.Rows, design.Blocks, design.Paths, NextStream()),
        Ask(design.Rows, design.Blocks, design.Paths, NextStream()),
        design.LongerBlocks == 0 ? [] : Ask(design.Rows, design.LongerBlocks, ProbeRound.Stretch * design.Paths, NextStream()));

    private double[][] Ask(double[][] rows, int blocks, int paths, StreamId stream)
    {
        var places = table is null ? null : Array.ConvertAll(rows, row => (int)row[0]);
        var outer = table?.ByFactor(places!) ?? PointColumns.Of(rows).Values;
        InnerRequest request = new(stream, 0, rows.Length, outer, blocks, blocks * paths, 0, 1)
        {
            Names = places?.Select(table!.NameOf).ToArray(),
        };
        return ByRow(source.Means(request, cancellation), rows.Length);
    }

    private static double[][] ByRow(double[] byColumn, int rows) => new PointColumns(byColumn, rows).ToPoints();
}
