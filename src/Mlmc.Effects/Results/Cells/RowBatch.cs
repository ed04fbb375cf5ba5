using System.Runtime.ExceptionServices;

namespace Mlmc.Results.Cells;

/// <summary>Holds copies of a source's next rows, so that they can be looked over together before each is read.</summary>
internal sealed class RowBatch(IEnumerator<Row> source, int mostRows)
{
    /// <summary>Long rows come fewer at a time, which bounds the memory.</summary>
    private const int MostCharacters = 1 << 16;

    private readonly Row[] rows = [.. Enumerable.Range(0, mostRows).Select(_ => new Row())];
    private int count;

    /// <summary>What stopped the source. It waits its turn, as one of the rows before it may be at fault too.</summary>
    private ExceptionDispatchInfo? failure;

    public ReadOnlySpan<Row> Rows => rows.AsSpan(0, count);

    public bool MoveNext()
    {
        // A slot would otherwise keep the buffers of the longest row that it ever held.
        if (count > 0 && rows[count - 1].Characters > MostCharacters)
            rows[count - 1] = new();
        count = 0;
        try
        {
            for (var characters = 0; failure is null && count < rows.Length && characters < MostCharacters && source.MoveNext();)
            {
                source.Current.CopyTo(rows[count]);
                characters += rows[count++].Characters;
            }
        }
        catch (Exception problem)
        {
            failure = ExceptionDispatchInfo.Capture(problem);
        }

        if (count == 0)
            failure?.Throw();
        return count > 0;
    }
}
