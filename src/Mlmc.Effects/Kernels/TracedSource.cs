using System.Runtime.CompilerServices;
using Mlmc.Codegen;
using Mlmc.Compilation;
using Mlmc.Problem;
using Mlmc.Randomness;
using Mlmc.Requests;

namespace Mlmc.Kernels;

/// <summary>Compiles a <see cref="NestedModel"/>, once, into a source of samples.</summary>
internal static class TracedSource
{
    // Each shape, which is a distinct routine, takes the JIT some milliseconds. Past this many, the rarest are interpreted.
    private const int MostCompiledShapes = 100;

    private static readonly ConditionalWeakTable<NestedModel, Lazy<ISource>> Sources = [];

    public static ISource For(NestedModel model) => Sources.GetValue(model, key => new(() => Compile(key, Backend.Best))).Value;

    public static ISource Compile(NestedModel model, Backend backend)
    {
        var tape = model.Tape;

        // A factor stays in its row as an output does, but is not averaged.
        var schedule = Scheduler.Arrange(Optimizer.Optimize(tape with { Outputs = [.. tape.Outputs, .. tape.Factors] }));
        var (code, arguments) = (CompileShapes(schedule, backend), Pinned.Copy(schedule.Arguments.AsSpan()));
        var (draws, dimensions) = (0, 0);
        foreach (var step in schedule.Inner)
        {
            if (step.Draw is Operation.InnerNormal or Operation.InnerUniform)
                (draws, dimensions) = (draws + 1, Math.Max(dimensions, step.Number + 1));
        }

        return new LaneSource(
            model.Name,
            new Lazy<string>(tape.Fingerprint),
            tape.OuterDimension,
            tape.Outputs.Length,
            () => new TracedRunner(schedule, tape.Outputs.Length, code, arguments, new PathDraws(backend, draws, dimensions)))
        {
            Labels = tape.Labels,
            PathDimension = PathDraws.SteeredAmong(dimensions),
        };
    }

    private static RowCode[] CompileShapes(Schedule schedule, Backend backend)
    {
        // The ranks count down, so that sorting puts first the shapes that the paths run most.
        var rank = new int[schedule.Routines.Length];
        foreach (var step in schedule.Inner)
        {
            if (step.Draw is null)
                rank[step.Number]--;
        }

        var shapes = Enumerable.Range(0, rank.Length).ToArray();
        Array.Sort(rank, shapes);
        var code = new RowCode[shapes.Length];
        for (var place = 0; place < shapes.Length; place++)
        {
            var shape = shapes[place];
            code[shape] = (place < MostCompiledShapes ? backend : Backend.Interpreted).Compile(schedule.Routines[shape]);
        }

        return code;
    }
}
