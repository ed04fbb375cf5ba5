using System.CommandLine;

namespace Mlmc.Commands;

/// <summary>How to read any file of rows and columns, be it results or a scenario table.</summary>
internal static class FileFlags
{
    private static readonly Option ScenarioColumn =
        Flag.Single("--scenario-column", "NAME", "The default is scenario. none says that the rows have no names.");
    private static readonly Option IgnoreColumns = Flag.Repeated("--ignore-columns", "A,B", "Columns that play no part.");
    private static readonly Option Where = Flag.Repeated("--where", "COLUMN=VALUE", "Read only those rows. It repeats.");
    private static readonly Option Scenarios =
        Flag.Single("--scenarios", "J", "How many scenarios there are. It confirms that gaps in their numbers are meant.");
    private static readonly Option SkipFooter = Flag.Single("--skip-footer", "N", "The last N rows that aren't empty are notes.");
    private static readonly Option AcceptValue =
        Flag.Repeated("--accept-value", "V", "V looks like a code for failure, and is a real value. It repeats.");
    private static readonly Option HiddenRows =
        Flag.Single("--hidden-rows", "keep|drop", "For a workbook's hidden or filtered rows.");
    private static readonly Option Sheet = Flag.Single("--sheet", "NAME", "The workbook's sheet.");
    private static readonly Option Decimal =
        Flag.Single("--decimal", "point|comma", "The decimal mark, where the values leave it open.");
    private static readonly Option Encoding =
        Flag.Single("--encoding", "NAME", "That of a text that isn't UTF-8, such as windows-1252.");

    public static Option[] All =>
        [ScenarioColumn, IgnoreColumns, Where, Scenarios, SkipFooter, AcceptValue, HiddenRows, Sheet, Decimal, Encoding];

    /// <summary>Adds these flags' settings to a format.</summary>
    public static T Read<T>(Arguments arguments, T format)
        where T : FileFormat => format with
        {
            ScenarioColumn = arguments.Text(ScenarioColumn),
            IgnoreColumns = Names(arguments, IgnoreColumns),
            Where = [.. ConditionsOf(arguments)],
            Scenarios = arguments.Whole(Scenarios),
            SkipFooter = arguments.Count(SkipFooter) ?? 0,
            AcceptValues = [.. arguments.Texts(AcceptValue).Select(text => arguments.Number(AcceptValue, text) ?? 0)],
            HiddenRows = arguments.Choice<HiddenRows>(HiddenRows),
            Sheet = arguments.Text(Sheet),
            Decimal = arguments.Choice<DecimalMark>(Decimal),
            Encoding = arguments.Text(Encoding),
        };

    /// <summary>The headers that a flag lists, however often it is given.</summary>
    public static string[] Names(Arguments arguments, Option flag) =>
        [.. arguments.Texts(flag).SelectMany(list => list.Split(',', StringSplitOptions.TrimEntries))];

    private static IEnumerable<(string Column, string Value)> ConditionsOf(Arguments arguments)
    {
        foreach (var text in arguments.Texts(Where))
        {
            if (text.Split('=', 2) is [var column, var value] && !string.IsNullOrWhiteSpace(column))
                yield return (column, value);
            else
                arguments.Complain(Where, text, "is not allowed: it must be COLUMN=VALUE, such as risk=All");
        }
    }
}
