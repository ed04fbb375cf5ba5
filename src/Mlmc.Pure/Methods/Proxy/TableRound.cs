namespace Mlmc.Methods.Proxy;

/// <summary>A finished round.</summary>
/// <param name="Order">What was run.</param>
/// <param name="Results">One for each of its rows.</param>
internal sealed record TableRound(Order Order, RowResult[] Results)
{
    /// <summary>The names of its results' parts, if they have any.</summary>
    public ImmutableArray<string> Outputs { get; init; } = [];

    /// <summary>The names of its results' columns.</summary>
    public ImmutableArray<string> Columns { get; init; } = [];

    public bool Has(int row) => Array.BinarySearch(Order.Rows, row) >= 0;

    /// <summary>The result of a row that is in the order.</summary>
    public (RowResult Result, long Paths) Of(int row)
    {
        var at = Array.BinarySearch(Order.Rows, row);
        return (Results[at], Order.Paths[at]);
    }
}
