using System.Runtime.CompilerServices;
using Mlmc.Codegen;
using Mlmc.Compilation;
using Mlmc.Numerics;
using Mlmc.Proposals;
using Mlmc.Randomness;
using Mlmc.Requests;

namespace Mlmc.Kernels;

/// <summary>
/// Sets the normals of a tile's paths where a request gives or shifts them, and weights the paths of a <see cref="PathMixture"/>.
/// </summary>
internal sealed unsafe class PathSteering(PathDraws draws, int outputs)
{
    private const int Choices = 0, Exponents = 1, Ratios = 2, Weighted = 3, Baselines = 4;

    private readonly RowBuffer rows = new(Baselines + outputs);
    private readonly SteeredNormals normals = draws.Steered;

    // The lanes whose normals were given or shifted. They may lie outside the model's range, so a failure there is tolerated.
    private readonly bool[] isMoved = new bool[Routine.Lanes];

    public bool IsMoved(int lane) => isMoved[lane];

    /// <summary>Sets the normals that the request gives each path. Each slice is then one path.</summary>
    public void Give(in Tile tile, PointColumns given)
    {
        for (var draw = 0; draw < normals.Count; draw++)
        {
            var row = normals.Row(draw);
            for (var lane = 0; lane < tile.Copies * tile.Width; lane++)
            {
                var (copy, scenario) = Math.DivRem(lane, tile.Width);
                row[lane] = given[draw][(int)((tile.FirstScenario + scenario) * tile.Request.Paths) + tile.FirstSlice + copy];
            }
        }

        Array.Fill(isMoved, true);
    }

    public void GiveBaseline(PathMixture mixture)
    {
        for (var draw = 0; draw < normals.Count; draw++) normals[draw].Fill(mixture.Baseline[draw]);
        Array.Fill(isMoved, true);
    }

    /// <summary>
    /// Keeps an output of the baseline path. Any finite number serves as a baseline, so one that isn't finite becomes 0.
    /// </summary>
    public void KeepBaseline(int output, double* values, int width)
    {
        for (var lane = 0; lane < Routine.Lanes; lane++)
            rows[Baselines + output][lane] = values[lane % width] is var value && double.IsFinite(value) ? value : 0;
    }

    /// <summary>Draws the next path of every lane, and the sum of its likelihood ratios under the shifts.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Draw(PathMixture mixture)
    {
        var choices = rows[Choices];
        draws.FillSteered(choices);
        for (var lane = 0; lane < Routine.Lanes; lane++)
        {
            if (!(isMoved[lane] = choices[lane] > 0.5)) continue;
            var shift = mixture.Shifts[(int)((choices[lane] - 0.5) * 2 * mixture.Shifts.Length)];
            for (var at = 0; at < shift.Draws.Length; at++) normals.Row(shift.Draws[at])[lane] += shift.Steps[at];
        }

        var arguments = (Source: (ulong)rows[Exponents], Target: (ulong)rows[Ratios]);
        Span<double> exponents = new(rows[Exponents], Routine.Lanes);
        Unsafe.InitBlock(rows[Ratios], 0, Routine.RowBytes);
        foreach (var (moved, steps, _, _) in mixture.Shifts)
        {
            exponents.Fill(-Vectors.Dot(steps.AsSpan(), steps.AsSpan()) / 2);
            for (var at = 0; at < moved.Length; at++) Vectors.AddScaled(exponents, steps[at], normals[moved[at]]);
            draws.Code.AddExponentials(null, &arguments.Source);
        }
    }

    /// <summary>
    /// One output of the last path, with its importance weight. A shifted path on which the model failed counts as the baseline.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double* Weigh(PathMixture mixture, int output, double* values)
    {
        double* weighted = rows[Weighted], baselines = rows[Baselines + output], ratios = rows[Ratios];
        double shifts = mixture.Shifts.Length;
        for (var lane = 0; lane < Routine.Lanes; lane++)
        {
            var gap = isMoved[lane] && !double.IsFinite(values[lane]) ? 0 : values[lane] - baselines[lane];
            weighted[lane] = baselines[lane] + (2 * shifts / (shifts + ratios[lane]) * gap);
        }

        return weighted;
    }
}
