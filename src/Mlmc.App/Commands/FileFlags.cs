using System.CommandLine;

namespace Mlmc.Commands;

/// <summary>How to read any file of rows and columns, be it results or a scenario table.</summary>
internal static class FileFlags
{
    private static readonly Option ScenarioColumn =
        Flag.Single("--scenario-column", "NAME", "The column of the scenarios' names, or none. The default is scenario.");
    private static readonly Option IgnoreColumns = Flag.Repeated("--ignore-columns", "A,B", "Columns of the file to ignore.");
    private static readonly Option Where =
        Flag.Repeated("--where", "COLUMN=VALUE", "Read only the rows that have this value in this column. Can be repeated.");
    private static readonly Option Scenarios =
        Flag.Single("--scenarios", "J", "How many scenarios the file must have. Gaps in their numbers are then accepted.");
    private static readonly Option SkipFooter =
        Flag.Single("--skip-footer", "N", "Ignore the file's last N rows that aren't empty, such as notes.");
    private static readonly Option AcceptValue =
        Flag.Repeated(
            "--accept-value", "V", "Accept V as a real value, though it looks like a code for failure. Can be repeated.");
    private static readonly Option HiddenRows =
        Flag.Single("--hidden-rows", "keep|drop", "What to do with a workbook's hidden or filtered rows.");
    private static readonly Option Sheet = Flag.Single("--sheet", "NAME", "The sheet of a workbook to read.");
    private static readonly Option Decimal =
        Flag.Single("--decimal", "point|comma", "The file's decimal mark, if its values could be read either way.");
    private static readonly Option Encoding =
        Flag.Single("--encoding", "NAME", "The encoding of a text file that isn't UTF-8, such as windows-1252.");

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
