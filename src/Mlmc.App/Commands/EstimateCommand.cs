using System.CommandLine;
using Mlmc.Methods.Multilevel;
using Mlmc.Reports;

namespace Mlmc.Commands;

/// <summary>mlmc estimate.</summary>
internal static class EstimateCommand
{
    private const int ManyScenarios = 500_000;

    private static readonly Argument<string[]> Files = new("FILE")
    {
        Description = "Text, xlsx or .npy, with or without gzip, or - for standard input. Several files must double their paths.",
        Arity = ArgumentArity.ZeroOrMore,
    };

    private static readonly Option Values = Flag.Single("--values", "losses|own-funds", "What the numbers are. Required.");
    private static readonly Option Base = Flag.Single("--base", "X", "Today's own funds: loss = base - discount * value.");
    private static readonly Option Discount = Flag.Single("--discount", "X", "Brings own funds back to today. The default is 1.");
    private static readonly Option<bool> Wide = Flag.Switch("--wide", "One row a scenario: its name, if any, then its paths.");
    private static readonly Option ScenarioColumn =
        Flag.Single("--scenario-column", "NAME", "The default is scenario. none says that the rows have no names.");
    private static readonly Option PathColumn =
        Flag.Single("--path-column", "NAME", "The default is path, if there is one. none ranks by position.");
    private static readonly Option ValueColumn = Flag.Single("--value-column", "NAME", "The default is value.");
    private static readonly Option WeightColumn =
        Flag.Single("--weight-column", "NAME", "The scenarios' probabilities, which are scaled to add up to 1.");
    private static readonly Option Where = Flag.Repeated("--where", "COLUMN=VALUE", "Read only those rows. It repeats.");
    private static readonly Option Sheet = Flag.Single("--sheet", "NAME", "The workbook's sheet.");
    private static readonly Option PathsPerValue =
        Flag.Single("--paths-per-value", "N", "Each value is already a mean of N paths.");
    private static readonly Option Scenarios = Flag.Single("--scenarios", "J", "How many scenarios there should be.");
    private static readonly Option Decimal =
        Flag.Single("--decimal", "point|comma", "The decimal mark, where the values leave it open.");
    private static readonly Option Rmse =
        Flag.Single("--rmse", "E", "Also plan a next run that reaches this error on the first target, such as 5 or 0.5%.");
    private static readonly Option Tau = Flag.Single("--tau", "T", "The cost of a scenario in that plan, in inner paths.");

    public static Verb Verb => new(
        "estimate",
        "Estimate risk measures from results that another program simulated.",
        [
            Files, Values, Base, Discount, .. TargetFlags.All, TargetFlags.Distribution, Rmse, Tau, Wide, ScenarioColumn,
            PathColumn, ValueColumn, WeightColumn, Where, Sheet, PathsPerValue, Scenarios, Decimal, .. Output.All,
        ],
        Run);

    private static void Run(Arguments arguments, Terminal terminal)
    {
        var (paths, targets) = (PathsOf(arguments), TargetFlags.Planned(arguments, TargetFlags.Read(arguments)));
        var (format, goal, tau) = (FormatOf(arguments), PlanFlags.ReadError(arguments, Rmse), arguments.Number(Tau) ?? 0);
        arguments.Demand();
        arguments.Demand([.. format.Faults(), .. ResultsFile.Faults(targets, goal, tau)]);
        if (arguments.Has(Tau) && goal is null)
            terminal.Tell("mlmc: --tau has no effect without --rmse: it is the cost of a scenario in the next run's plan.");
        var output = Output.Open(arguments, terminal);
        var files = Array.ConvertAll(paths, path => Read(path, format, terminal, isAlone: paths.Length == 1));
        Reclaim(files.Sum(file => (int)file.Scenarios));
        var result = ResultsFile.EstimateWithGoal(files, targets, goal, tau);
        var origin = new Origin(result.Model, null, null, Quoted.ForShell(["mlmc", .. arguments.Words]), output.Seconds);
        ResultFindings findings = new(result, origin) { Files = [.. files], NextError = ExternalSample.ErrorOf(goal, result) };
        output.Show(TargetFlags.Shown(arguments, findings));
    }

    private static ResultsFile Read(string path, ResultsFormat format, Terminal terminal, bool isAlone)
    {
        using var file = path == "-" ? null : ResultsFile.Open(path);
        var results = ResultsFile.ReadReclaiming(
            file ?? terminal.OpenInput(), file is null ? "standard input" : path, format, Reclaim, terminal.Cancellation);
        return isAlone ? results.WithoutNames() : results;
    }

    /// <summary>The reader's tables are old garbage, which the runtime would keep while the next step takes memory.</summary>
    private static void Reclaim(int scenarios)
    {
        if (scenarios > ManyScenarios)
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
    }

    private static string[] PathsOf(Arguments arguments) => arguments.Texts(Files) switch
    {
        [] when Console.IsInputRedirected => ["-"],
        [] => throw new InvalidInputException("estimate needs a FILE, or - for standard input."),
        var paths => paths,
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

    private static ResultsFormat FormatOf(Arguments arguments) => new()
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
}
