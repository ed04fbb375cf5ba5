namespace Mlmc.Results.Cells;

/// <summary>
/// Numbers that are stored with a decimal point before the file has shown its mark. They are mended if it is the comma.
/// </summary>
internal sealed class PendingNumbers(ValueReader values)
{
    private readonly List<(List<double> List, int At, double WithComma)> doubtful = [];

    public void Add(List<double> list, Numeral numeral)
    {
        if (values.Mark is null && numeral.WithPoint != numeral.WithComma)
            doubtful.Add((list, list.Count, numeral.WithComma));
        list.Add(numeral.With(values.Mark ?? DecimalMark.Point));
    }

    /// <summary>Called once all of the file's values have been read.</summary>
    public void Settle()
    {
        foreach (var (list, at, withComma) in values.Conclude() == DecimalMark.Comma ? doubtful : [])
            list[at] = withComma;
    }
}
