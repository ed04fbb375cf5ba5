using System.Text.RegularExpressions;
using Mlmc.Reading.Cells;

namespace Mlmc.Reading.Formats;

/// <summary>Finds what sets a text's cells apart. Libraries look at the first line alone, which is often a title.</summary>
internal static partial class Separator
{
    /// <summary>Runs of spaces, as in fixed widths.</summary>
    public const char Spaces = ' ';

    /// <summary>A line is one cell. No text holds this character.</summary>
    public const char None = '\x1F';

    public static string Describe(char separator) => separator switch
    {
        None => "in one column",
        Spaces => "separated by spaces",
        '\t' => "separated by tabs",
        ';' => "separated by semicolons",
        ',' => "separated by commas",
        _ => "separated by bars",
    };

    /// <summary>Chooses the separator from a text's first lines.</summary>
    /// <param name="top">The first lines that aren't comments.</param>
    /// <param name="given">The decimal mark, if the user gave it.</param>
    public static char Of(IEnumerable<string> top, DecimalMark? given)
    {
        static string Masked(string line) => Quoted().Replace(line, cell => IsNumber(cell.Value.Trim('"')) ? "0" : "text");
        List<string> lines = [.. top.Select(Masked)];
        var rows = lines.FindAll(line => line.Any(char.IsDigit)) is [_, ..] withDigits ? withDigits : lines;

        // Tabs, semicolons and bars never stand inside a number, so one that most rows hold is their separator.
        var split = rows.FindAll(row => "\t;|,".Any(mark => Numbers(row, mark) > 0) || Numbers(row, Spaces) > 1 || IsNumber(row));
        split = split is [] ? lines : split;
        foreach (var mark in "\t;|".Where(mark => 2 * split.Count(row => row.Contains(mark)) > split.Count)) return mark;
        if (IsOneColumn(lines, given)) return None;
        var (byCommas, bySpaces) = (rows.Sum(row => Numbers(row, ',')), rows.Sum(row => Numbers(row, Spaces)));
        return byCommas >= bySpaces && lines.Exists(line => line.Contains(',')) ? ',' : Spaces;
    }

    private static bool IsNumber(string text) => Cell.Of(text).IsNumber;

    /// <summary>How many numbers a separator sets apart in a line.</summary>
    private static int Numbers(string line, char separator) =>
        line.Contains(separator) ? line.Split(separator).Count(cell => !cell.EndsWith(',') && IsNumber(cell)) : 0;

    /// <summary>
    /// Whether each line is one number. A line such as 12,5 may also be a name and a value. It is taken for one number if the
    /// user gave a decimal comma, or if the header is one cell and the supposed names would be out of order.
    /// </summary>
    private static bool IsOneColumn(List<string> lines, DecimalMark? given)
    {
        var numbers = lines.FindAll(IsNumber);
        if (numbers.Count <= lines.Count(line => !IsNumber(line) && Numbers(line, ',') + Numbers(line, Spaces) > 1)) return false;
        var divisible = numbers.FindAll(line => Divisible().IsMatch(line));
        if (2 * divisible.Count <= numbers.Count) return true;
        if (!divisible.TrueForAll(line => line.Contains(',')) && divisible.Count == numbers.Count) return false;

        var leads = numbers.ConvertAll(line => Cell.Of(line.Split(',')[0]).RoughNumber);
        var header = lines.TakeWhile(line => !IsNumber(line)).LastOrDefault();
        return given == DecimalMark.Comma || (header?.Contains(',') == false && !leads.SequenceEqual(leads.Order()));
    }

    [GeneratedRegex("\"[^\"]*\"")]
    private static partial Regex Quoted();

    [GeneratedRegex(",|[0-9] [0-9]")]
    private static partial Regex Divisible();
}
