namespace Mlmc;

/// <summary>One scenario of a <see cref="ScenarioTable"/>, as a model's function sees it.</summary>
/// <typeparam name="T">A <see cref="Real"/> in a traced model, and a double in a scalar one.</typeparam>
public sealed class TableRow<T>
{
    private readonly ScenarioTable table;
    private readonly T[] values;

    internal TableRow(ScenarioTable table, T[] values) => (this.table, this.values) = (table, values);

    /// <summary>A factor by its place in <see cref="ScenarioTable.Factors"/>.</summary>
    public T this[int factor] => values[factor];

    /// <summary>A factor by its name.</summary>
    /// <exception cref="InvalidInputException">The table has no such factor.</exception>
    public T this[string factor] => values[table.PlaceOf(factor)];
}
