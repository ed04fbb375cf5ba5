using System.Runtime.CompilerServices;
using Mlmc.Codegen;
using Mlmc.Compilation;
using Mlmc.Numerics;
using Mlmc.Randomness;
using Mlmc.Requests;

namespace Mlmc.Kernels;

/// <summary>
/// Feeds a <see cref="ScalarDraw"/>, one lane at a time. A call's first draws come from rows, which the first lane to need
/// them makes for all. Draws past the rows come from the lane's spare stream.
/// </summary>
internal abstract unsafe class DrawSupply(int rowCount, SpareRandom random)
{
    // A cache line between rows keeps one lane's draws from all falling in the same few sets of the cache.
    private const int Pitch = Routine.Lanes + 8;

    private readonly RowBuffer rows = new((2 * rowCount * Pitch / Routine.Lanes) + 1);
    private readonly bool[] isMade = new bool[2 * rowCount];
    private double* lane;

    // How many draws the current call has made. It is negative while no call is under way.
    private int turn = -1;

    public SpareRandom Random => random;

    /// <summary>Starts a call.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Open(int index)
    {
        lane = rows[0] + index;
        turn = 0;
        random.Lane = index;
    }

    /// <summary>Ends a call, and says how many draws it made.</summary>
    public int Close()
    {
        (var made, turn) = (turn, -1);
        return made;
    }

    /// <summary>Forgets the rows, before the next path or group of scenarios.</summary>
    public void Clear() => Array.Clear(isMade);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Next(bool normal)
    {
        var (row, made) = ((2 * turn) + (normal ? 0 : 1), isMade);
        if ((uint)row >= (uint)made.Length || !made[row])
            return NextUnmade(normal);
        turn++;
        return lane[(nint)row * Pitch];
    }

    protected abstract void Make(double* row, bool normal, int turn);

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private double NextUnmade(bool normal)
    {
        if (turn < 0)
        {
            throw new InvalidOperationException(
                "A draw was used outside the function that it was given to. Use each function's own draw, "
                + "and call ToArray on any lazy sequence that the outer function returns.");
        }

        if (turn >= rowCount)
        {
            // The count stops short of overflow, far beyond any number of rows.
            turn = Math.Min(turn + 1, 1 << 29);
            return normal ? Portable.FittedQuantile(random.NextDouble()) : random.NextDouble();
        }

        var row = (2 * turn) + (normal ? 0 : 1);
        Make(rows[0] + (row * Pitch), normal, turn);
        isMade[row] = true;
        return Next(normal);
    }
}

/// <summary>Supplies the request's outer normals.</summary>
internal sealed unsafe class OuterSupply(int dimension, SpareRandom random) : DrawSupply(dimension, random)
{
    public Tile Tile { get; set; }

    protected override void Make(double* row, bool normal, int turn)
    {
        var normals = Tile.OuterNormals(turn);
        for (var lane = 0; lane < normals.Length; lane++)
            row[lane] = normal ? normals[lane] : Uniform(normals[lane]);
    }

    private static double Uniform(double normal) =>
        Math.Clamp(Portable.NormalCdf(normal), Draw.LowestUniform, Draw.HighestUniform);
}

/// <summary>Supplies a path's random or Sobol draws.</summary>
internal sealed unsafe class InnerSupply(int drawsPerPath, SpareRandom random, PathDraws draws) : DrawSupply(drawsPerPath, random)
{
    protected override void Make(double* row, bool normal, int turn) => draws.Fill(row, normal, turn, turn);
}
