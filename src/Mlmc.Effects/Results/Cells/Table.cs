using Mlmc.Results.Bytes;

namespace Mlmc.Results.Cells;

/// <summary>A stream of rows whose top can be studied before any is consumed.</summary>
internal sealed class Table : IDisposable
{
    public const int TopRows = 100;
    private const int TopCharacters = 3 * DecodedText.LongestLine;

    private readonly IEnumerator<Row> rest;
    private readonly List<Row> top = [];

    public Table(IEnumerable<Row> rows)
    {
        rest = rows.GetEnumerator();
        for (var characters = 0L; top.Count < TopRows && characters < TopCharacters && rest.MoveNext();)
        {
            top.Add(rest.Current.Copy());
            characters += rest.Current.Characters;
        }
    }

    public IReadOnlyList<Row> Top => top;

    public IEnumerable<Row> RowsFrom(long number)
    {
        foreach (var row in top.Where(row => row.Number >= number))
            yield return row;
        while (rest.MoveNext())
            yield return rest.Current;
    }

    public void Dispose() => rest.Dispose();
}
