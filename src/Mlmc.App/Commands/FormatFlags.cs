using System.CommandLine;

namespace Mlmc.Commands;

/// <summary>How to read results that another program wrote.</summary>
internal static class FormatFlags
{
    private static readonly Option Values = Flag.Single("--values", "losses|own-funds", "What the numbers are. Required.");
    private static readonly Option Base = Flag.Single("--base", "X", "Today's own funds: loss = base - discount * value.");
    private static readonly Option Discount = Flag.Single("--discount", "X", "Brings own funds back to today. The default is 1.");
    private static readonly Option<bool> Wide = Flag.Switch("--wide", "One row a scenario: its name, if any, then its paths.");
    private static readonly Option ScenarioColumn =
        Flag.Single("--scenario-column", "NAME", "The default is scenario. none says that the rows have no names.");
    private static readonly Option PathColumn =
        Flag.Single("--path-column", "NAME", "The default is path, if there is one. none ranks by position.");
    private static readonly Option ValueColumn = Flag.Single("--value-column", "NAME", "The default is value.");
    public static readonly Option WeightColumn =
        Flag.Single("--weight-column", "NAME", "The scenarios' probabilities, which are scaled to add up to 1.");
    private static readonly Option Where = Flag.Repeated("--where", "COLUMN=VALUE", "Read only those rows. It repeats.");
    public static readonly Option Sheet = Flag.Single("--sheet", "NAME", "The workbook's sheet.");
    private static readonly Option PathsPerValue =
        Flag.Single("--paths-per-value", "N", "Each value is already a mean of N paths.");
    public static readonly Option Scenarios = Flag.Single("--scenarios", "J", "How many scenarios there should be.");
    public static readonly Option Decimal =
        Flag.Single("--decimal", "point|comma", "The decimal mark, where the values leave it open.");

    /// <summary>Those that a batch takes too.</summary>
    public static Option[] Common =>
        [Values, Base, Discount, Wide, ScenarioColumn, PathColumn, ValueColumn, Where, Sheet, PathsPerValue, Decimal];

    public static ResultsFormat Read(Arguments arguments) => new()
    {
        Values = arguments.Has(Values)
            ? arguments.Choice<ResultValues>(Values) ?? default
            : throw new InvalidInputException(
                "--values is required, because a wrong sign gives a plausible answer: give losses or own-funds."),
        Base = arguments.Number(Base),
        Discount = arguments.Number(Discount),
        Wide = arguments.IsOn(Wide),
        ScenarioColumn = arguments.Text(ScenarioColumn),
        PathColumn = arguments.Text(PathColumn),
        ValueColumn = arguments.Text(ValueColumn),
        WeightColumn = arguments.Text(WeightColumn),
        Where = [.. ConditionsOf(arguments)],
        Sheet = arguments.Text(Sheet),
        PathsPerValue = arguments.Whole(PathsPerValue) ?? 1,
        Scenarios = arguments.Whole(Scenarios),
        Decimal = arguments.Choice<DecimalMark>(Decimal),
    };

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
