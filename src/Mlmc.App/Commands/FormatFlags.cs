using System.CommandLine;

namespace Mlmc.Commands;

/// <summary>How to read results that another program wrote.</summary>
internal static class FormatFlags
{
    private static readonly Option Values = Flag.Single("--values", "losses|own-funds",
        "Whether the values are losses or own funds. Required, except after a batch's first results.");
    private static readonly Option Base =
        Flag.Single("--base", "X|A=X,B=Y",
            "With own funds: today's own funds, in total or for each output. Loss = base - discount * value.");
    private static readonly Option OutputColumns =
        Flag.Single("--output-columns", "A,B", "The columns that add up to the value, such as lines of business.");
    private static readonly Option Discount =
        Flag.Single("--discount", "X", "With own funds: the factor that discounts them to today. The default is 1.");
    private static readonly Option<bool> Wide =
        Flag.Switch("--wide", "The file has a row for each scenario, and a column for each path.");
    private static readonly Option PathColumn =
        Flag.Single("--path-column", "NAME",
            "The column of the paths' numbers, or none to take them in the file's order. The default is path.");
    private static readonly Option ValueColumn =
        Flag.Single("--value-column", "NAME", "The column of the values. The default is value.");
    private static readonly Option WeightColumn =
        Flag.Single("--weight-column", "NAME", "The column of the scenarios' probabilities. They are scaled to add up to 1.");
    private static readonly Option PathsPerValue =
        Flag.Single("--paths-per-value", "N", "Each value is already a mean of N paths.");
    private static readonly Option Absent =
        Flag.Single("--absent", "zero", "With --scenarios: the scenarios that the file leaves out have a loss of 0.");
    private static readonly Option<bool> DependentPaths =
        Flag.Switch("--dependent-paths", "The paths are stratified or quasi-random. The bias of nesting is then not corrected.");

    private enum AbsentLoss
    {
        Zero,
    }

    /// <summary>The flags that a batch takes too.</summary>
    public static Option[] Common =>
        [Values, Base, Discount, Wide, PathColumn, ValueColumn, OutputColumns, PathsPerValue, .. FileFlags.All];

    public static Option[] ForEstimate => [WeightColumn, Absent, DependentPaths];

    /// <param name="arguments">The command line.</param>
    /// <param name="earlier">The kind of a batch's earlier values, which holds if --values isn't given.</param>
    public static ResultsFormat Read(Arguments arguments, ResultValues? earlier = null) =>
        FileFlags.Read(arguments, ReadOwn(arguments, earlier));

    private static bool HasBases(Arguments arguments) => arguments.Text(Base)?.Contains('=') == true;

    private static ResultsFormat ReadOwn(Arguments arguments, ResultValues? earlier) => new()
    {
        Values = arguments.Has(Values)
            ? arguments.Choice<ResultValues>(Values) ?? default
            : earlier ?? throw new UsageException(
                "--values is required, because a wrong sign gives a plausible answer: give losses or own-funds."),
        Base = HasBases(arguments) ? null : arguments.Number(Base),
        Bases = HasBases(arguments) ? arguments.Assignments(Base, arguments.Text(Base)!, "savings=290.2,annuities=161.1") : [],
        OutputColumns = FileFlags.Names(arguments, OutputColumns),
        Discount = arguments.Number(Discount),
        Wide = arguments.IsOn(Wide),
        PathColumn = arguments.Text(PathColumn),
        ValueColumn = arguments.Text(ValueColumn),
        WeightColumn = arguments.Text(WeightColumn),
        PathsPerValue = arguments.Whole(PathsPerValue) ?? 1,
        AbsentAreZero = arguments.Choice<AbsentLoss>(Absent) is not null,
        DependentPaths = arguments.IsOn(DependentPaths),
    };
}
