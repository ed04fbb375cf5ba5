namespace Mlmc.Results;

/// <summary>A text file or a sheet.</summary>
internal interface IRowSource : IDisposable
{
    bool SeparatesByCommas { get; }

    /// <summary>The kind of file, complete once its rows have been read.</summary>
    string Description { get; }

    /// <summary>The rows that hold something.</summary>
    IEnumerable<Row> Rows();
}
