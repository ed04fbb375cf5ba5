namespace Mlmc.Results.Cells;

/// <summary>What sets a row's cells apart, as far as it bears on their meaning.</summary>
internal enum CellSeparation
{
    /// <summary>Nothing that also occurs in numbers or sentences.</summary>
    Unmistakable,

    /// <summary>An unquoted 12,5 makes two cells.</summary>
    Commas,

    /// <summary>A sentence makes several cells, and an empty cell makes none.</summary>
    Spaces,
}

/// <summary>A text file, a sheet or an array.</summary>
internal interface IRowSource : IDisposable
{
    CellSeparation Separation { get; }

    /// <summary>The kind of file, complete once its rows have been read.</summary>
    string Description { get; }

    /// <summary>The rows that hold something.</summary>
    IEnumerable<Row> Rows();
}
