using System.Globalization;
using Mlmc.Reading.Cells;

namespace Mlmc.Reading.Frames;

/// <summary>The names of a table's columns. A column with no name is called column1, column2 and so on, by its place.</summary>
/// <param name="Names">One for each column, which is empty where the file has none.</param>
/// <param name="Written">The header's own row, or null if there is no header.</param>
/// <param name="FirstRow">The place in the sheet of the first row below it.</param>
internal sealed record Header(string[] Names, Row? Written, int FirstRow)
{
    private const string Unnamed = "column";

    public int Width => Names.Length;

    public string Description => Written is { } row ? $"header in row {row.Number}" : "no header";

    /// <summary>The column that a name such as column2 stands for.</summary>
    public static int? Position(string? name) => name?.StartsWith(Unnamed, StringComparison.OrdinalIgnoreCase) == true
        && int.TryParse(name.AsSpan(Unnamed.Length), NumberStyles.None, CultureInfo.InvariantCulture, out var number)
        && number > 0
        ? number - 1
        : null;

    /// <summary>The columns whose header is the name: to the letter if any is, or else in another case or with a unit.</summary>
    public static List<int> Matches(string[] names, string name)
    {
        var key = Words.Key(name);
        List<int> Matching(Func<string, bool> fits) =>
            [.. Enumerable.Range(0, names.Length).Where(column => fits(names[column]))];
        bool IsIdSuffix(string rest) =>
            key is "scenario" or "path" && rest is "id" or "no" or "nr" or "num" or "number" or "index" or "name";
        bool IsAlike(string other) =>
            key != "" && other.StartsWith(key, StringComparison.Ordinal) && (other == key || IsIdSuffix(other[key.Length..]));
        return Matching(text => text == name.Trim()) is [_, ..] exact ? exact
            : Matching(text => text.Equals(name.Trim(), StringComparison.OrdinalIgnoreCase)) is [_, ..] recased ? recased
            : key.Any(char.IsLetter) ? Matching(text => IsAlike(Words.Key(text)))
            : [];
    }

    public string Name(int column) => column < Width && Names[column] != "" ? Names[column] : $"{Unnamed}{column + 1}";

    public string Quote(int column) => Excerpt.Quote(Name(column));

    /// <summary>What a flag can call the column in any shell.</summary>
    public string Argument(int column) => Excerpt.Argument(Unmistakable(column));

    /// <summary>Some columns as the value of a flag that takes a list.</summary>
    public string Arguments(IEnumerable<int> columns) => Excerpt.ForShell(string.Join(',', columns.Select(Unmistakable)));

    /// <summary>Whether the header is that of the row numbers that pandas and R write.</summary>
    public bool HeadsIndex(int column) => Written is not null
        && (Names[column] == "" ? column == 0 : Words.Key(Names[column]) is "index" or "unnamed0" || Names[column] == "#");

    public int? Find(string name, string flag) => Matches(Names, name) switch
    {
        [] => Position(name) < Width ? Position(name) : null,
        [var column] => column,
        var columns => throw Problem(
            $"the columns {Excerpt.List(columns.ConvertAll(Name))} all match {Excerpt.Quote(name)}. "
            + $"Name one of them, as with --{flag} {Argument(columns[0])}."),
    };

    public int Demand(string name, string flag) => Find(name, flag) ?? throw Problem(
        $"no column is named {Excerpt.Quote(name)}. "
        + $"--{flag} may name {Excerpt.List([.. Enumerable.Range(0, Width).Select(Name)])}."
        + (Array.Exists(Names, one => one.Contains('\uFFFD')) ? $" {Words.EncodingAdvice}" : ""));

    public UnreadableException Problem(string problem) => new(problem, Written?.Number);

    private string Unmistakable(int column) => Name(column) is var name && !name.AsSpan().ContainsAny(',', '\uFFFD')
        && Excerpt.Argument(name, "") != "" && Names.Count(other => other == name) <= 1 && name != "none"
        ? name
        : $"{Unnamed}{column + 1}";
}
