using System.Collections;
using Mlmc.Methods.Proxy;
using Mlmc.Storage;

namespace Mlmc.Exchange;

/// <summary>One line of an order file.</summary>
/// <param name="Place">The row's place in the round's order.</param>
/// <param name="Row">The row's place in the table.</param>
/// <param name="Paths">How many inner paths to run.</param>
/// <param name="Seed">The seed for the engine's generator, or with shared paths the number of the row's first path.</param>
internal readonly record struct DueRow(int Place, int Row, long Paths, int Seed);

/// <summary>The lines of an order file. A first round may have millions, so each is made only when asked for.</summary>
internal sealed class DueRows(Order order, Commission issued) : IReadOnlyList<DueRow>
{
    public int Count => issued.Places.Length;

    public DueRow this[int line] =>
        new(issued.Places[line], order.Rows[issued.Places[line]], order.Paths[issued.Places[line]], issued.Seeds[line]);

    public IEnumerator<DueRow> GetEnumerator() => Enumerable.Range(0, Count).Select(line => this[line]).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
