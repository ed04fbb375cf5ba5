namespace Mlmc.Numerics;

/// <summary>Rows of numbers, of which each lane reads its own.</summary>
internal interface ILaneTable<T>
    where T : struct, ILane<T>
{
    /// <summary>The place of the first entry, as an integer.</summary>
    T Start { get; }

    /// <summary>The number of the last row, as a double.</summary>
    T LastRow { get; }

    /// <summary>The entries in a row.</summary>
    int Width { get; }

    /// <summary>Vector code checks no bounds, so the place must come from <see cref="Tabulated{T}.Find"/>.</summary>
    T Read(T place, int column);
}
