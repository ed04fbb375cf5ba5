using System.CommandLine;

namespace Mlmc.Commands;

/// <summary>How to read results that another program wrote.</summary>
internal static class FormatFlags
{
    private static readonly Option Values = Flag.Single("--values", "losses|own-funds", "What the numbers are. Required.");
    private static readonly Option Base =
        Flag.Single("--base", "X|A=X,B=Y", "Today's own funds, in all or for each column: loss = base - discount * value.");
    private static readonly Option OutputColumns = Flag.Single("--output-columns", "A,B", "Columns that add up to the value.");
    private static readonly Option Discount = Flag.Single("--discount", "X", "Brings own funds back to today. The default is 1.");
    private static readonly Option<bool> Wide = Flag.Switch("--wide", "One row a scenario: its name, if any, then its paths.");
    private static readonly Option PathColumn =
        Flag.Single("--path-column", "NAME", "The default is path, if there is one. none ranks by position.");
    private static readonly Option ValueColumn = Flag.Single("--value-column", "NAME", "The default is value.");
    private static readonly Option WeightColumn =
        Flag.Single("--weight-column", "NAME", "The scenarios' probabilities, which are scaled to add up to 1.");
    private static readonly Option PathsPerValue =
        Flag.Single("--paths-per-value", "N", "Each value is already a mean of N paths.");
    private static readonly Option Absent =
        Flag.Single("--absent", "zero", "Of the --scenarios, those that the file leaves out have a loss of 0.");
    private static readonly Option<bool> DependentPaths =
        Flag.Switch("--dependent-paths", "The paths are stratified or quasi-random, so the bias is not corrected.");

    private enum AbsentLoss
    {
        Zero,
    }

    /// <summary>Those that a batch takes too.</summary>
    public static Option[] Common =>
        [Values, Base, Discount, Wide, PathColumn, ValueColumn, OutputColumns, PathsPerValue, .. FileFlags.All];

    public static Option[] ForEstimate => [WeightColumn, Absent, DependentPaths];

    /// <param name="arguments">The command line.</param>
    /// <param name="earlier">What a batch's earlier values were, which spares the flag.</param>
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
