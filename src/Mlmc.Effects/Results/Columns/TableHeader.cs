using System.Globalization;
using Mlmc.Results.Bytes;
using Mlmc.Results.Cells;

namespace Mlmc.Results.Columns;

/// <summary>The names of a table's columns. Without a header they are column1, column2 and so on.</summary>
/// <param name="Row">The header, or else the first row of results. The others must not outgrow it.</param>
/// <param name="IsWritten">Whether it is a header.</param>
internal sealed record TableHeader(Row Row, bool IsWritten)
{
    private const string Unnamed = "column";

    /// <summary>The number of the first row that may hold results.</summary>
    public long FirstRow => Row.Number + (IsWritten ? 1 : 0);

    public string Description => IsWritten ? $"header in row {Row.Number}" : "no header";

    /// <summary>The column that a name such as column2 stands for.</summary>
    public static int? Position(string? name) => name?.StartsWith(Unnamed, StringComparison.OrdinalIgnoreCase) == true
        && int.TryParse(name.AsSpan(Unnamed.Length), NumberStyles.None, CultureInfo.InvariantCulture, out var number)
        && number > 0
        ? number - 1
        : null;

    /// <summary>The columns whose header is the name: to the letter if any is, or else in another case or with a unit.</summary>
    public static List<int> Matches(Row header, string name)
    {
        var (key, isNumber) = (Label.Key(name), Numeral.Parse(name).IsNumber);
        var columns = header.FilledColumns.Where(column => isNumber || !header.HoldsNumber(column)).ToList();
        List<int> Matching(Func<string, bool> fits) => columns.FindAll(column => fits(header.Text(column)));
        return Matching(text => text == name.Trim()) is [_, ..] exact ? exact
            : Matching(text => text.Equals(name.Trim(), StringComparison.OrdinalIgnoreCase)) is [_, ..] recased ? recased
            : key is "scenario" or "path" ? Matching(text => !Label.IsNumbered(text) && IsIdentifier(Label.Key(text), key))
            : Matching(text => key != "" && Label.Key(text) == key);
    }

    public static bool Has(Row header, string name) => Matches(header, name).Count > 0;

    /// <summary>What a flag calls the column.</summary>
    public string Name(int column) => IsWritten && Row.IsFilled(column) ? Row.Text(column) : $"{Unnamed}{column + 1}";

    public string Quote(int column) => Excerpt.Quote(Name(column));

    public int? Find(string name, string flag) => (IsWritten ? Matches(Row, name) : []) switch
    {
        [] => Position(name) < Row.Width ? Position(name) : null,
        [var column] => column,
        var columns => throw new UnreadableException(
            $"the columns {Excerpt.List(columns.ConvertAll(Name))} all match {Excerpt.Quote(name)}. "
            + $"Give --{flag} a header that only one has.",
            Row.Number),
    };

    public int Demand(string name, string flag) => Find(name, flag) ?? throw new UnreadableException(
        $"no column is named {Excerpt.Quote(name)}. --{flag} may name {Excerpt.List([.. Row.FilledColumns.Select(Name)])}.",
        Row.Number);

    private static bool IsIdentifier(string key, string noun) =>
        key.StartsWith(noun, StringComparison.Ordinal)
        && key[noun.Length..] is "" or "id" or "no" or "nr" or "num" or "number" or "index" or "name";
}
