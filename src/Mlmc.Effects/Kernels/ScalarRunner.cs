using System.Runtime.CompilerServices;
using Mlmc.Codegen;
using Mlmc.Problem;
using Mlmc.Randomness;
using Mlmc.Requests;

namespace Mlmc.Kernels;

/// <summary>Calls a scalar model's functions lane by lane, on draws that are made a row at a time.</summary>
internal sealed unsafe class ScalarRunner : TileRunner
{
    private readonly ScenarioStates states;
    private readonly ModelLabels labels;

    // A row for each output, and then one for each named factor.
    private readonly RowBuffer values;

    // Both functions share this generator. So if the outer function builds a distribution on it, that distribution draws from
    // the path's stream when the inner function uses it.
    private readonly SpareRandom random = new();
    private readonly OuterSupply outer;
    private readonly InnerSupply inner;
    private readonly ScalarDraw outerDraw;
    private readonly ScalarDraw innerDraw;

    public ScalarRunner(ScalarModel model, ModelLabels labels, int outerDimension, int drawsPerPath)
        : base(new PathDraws(Backend.Best, drawsPerPath, drawsPerPath), labels.OutputCount)
    {
        (states, this.labels, values) = (model.NewStates(), labels, new(labels.OutputCount + labels.Factors.Length));
        (outer, inner) = (new OuterSupply(outerDimension, random), new InnerSupply(drawsPerPath, random, Draws));
        (outerDraw, innerDraw) = (new ScalarDraw(outer) { Named = [] }, new ScalarDraw(inner));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void EnterScenarios(Tile tile, CancellationToken cancellation)
    {
        var stream = tile.Request.Stream;
        random.Aim(0, tile.Width, stream.Seed, Counter.Of(stream, Purpose.OuterSpare, tile.FirstScenario));
        for (var lane = 0; tile.Request.Origins is { } origins && lane < tile.Width; lane++)
        {
            var (origin, seed) = (origins[tile.First + lane], tile.Request.OriginSeed);
            random.Aim(lane, 1, seed, Counter.Of(new(seed, origin.Stage, origin.Level + 1), Purpose.OuterSpare, origin.Number));
        }

        outer.Tile = tile;
        outer.Clear();
        for (var lane = 0; lane < tile.Width; lane++)
        {
            cancellation.ThrowIfCancellationRequested();
            outer.Open(lane);
            outerDraw.Named!.Clear();
            try
            {
                states.DrawScenario(lane, outerDraw);
            }
            catch (Exception cause)
            {
                throw Threw(tile, lane, "outer", cause);
            }

            KeepFactors(tile, lane, outerDraw.Named);
        }

        outer.Close();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void RunPath(in Tile tile, long path, CancellationToken cancellation)
    {
        var row = values[0];
        var further = states.FurtherOutputs;
        inner.Clear();
        for (var copy = 0; copy < tile.Copies; copy++)
        {
            var first = copy * tile.Width;
            if (path == 0)
            {
                var stream = tile.Request.Stream;
                var start = Counter.Of(stream, Purpose.InnerSpare, tile.FirstScenario, tile.FirstSlice + copy);
                random.Aim(first, tile.Width, stream.Seed, start);
            }

            for (var scenario = 0; scenario < tile.Width && HasPath(copy, path); scenario++)
            {
                cancellation.ThrowIfCancellationRequested();
                inner.Open(first + scenario);
                try
                {
                    row[first + scenario] = states.DrawPath(scenario, innerDraw);
                }
                catch (Exception cause)
                {
                    if (!MayFail(tile, first + scenario)) throw Threw(tile, scenario, "inner", cause);
                    row[first + scenario] = double.NaN;
                    Array.Fill(further, double.NaN);
                }

                for (var at = 0; at < further.Length; at++)
                    values[at + 1][first + scenario] = further[at];
            }
        }

        inner.Close();
    }

    protected override double* OutputRow(int output) => values[output];

    private void KeepFactors(in Tile tile, int lane, List<(string Name, double Value)> named)
    {
        var names = labels.Factors;
        var isInOrder = named.Count == names.Length;
        for (var at = 0; isInOrder && at < names.Length; at++)
        {
            isInOrder = named[at].Name == names[at];
            values[labels.OutputCount + at][lane] = named[at].Value;
        }

        if (isInOrder) return;
        if (!named.Select(one => one.Name).Order().SequenceEqual(names.Order()))
        {
            throw tile.Failure(
                lane,
                $"The model named the factors [{string.Join(", ", named.Select(one => one.Name))}]",
                $". Every scenario must name the same ones, and another had [{string.Join(", ", names)}].");
        }

        foreach (var (name, value) in named)
            values[labels.OutputCount + names.IndexOf(name)][lane] = value;
    }

    private static RunFailedException Threw(Tile tile, int lane, string function, Exception cause) =>
        tile.Failure(lane, $"The model's {function} function threw {cause.GetType().Name}", $": {cause.Message}", cause);
}
