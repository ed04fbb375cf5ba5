using System.CommandLine;

namespace Mlmc.Commands;

/// <summary>A fixed table of scenarios.</summary>
internal static class TableFlags
{
    public static readonly Option Table = Flag.Single("--table", "FILE", "A file of fixed outer scenarios, with a row for each.");
    public static readonly Option Rounds =
        Flag.Single("--rounds", "N", "With --table: how many rounds of work the engine gets. The default is 4.");

    private static readonly Option ProxyColumn =
        Flag.Single("--proxy-column", "NAME", "The table's column with your own approximation of the loss, if it has one.");
    private static readonly Option WeightColumn =
        Flag.Single("--weight-column", "NAME", "The table's column of probabilities. By default its rows are equally likely.");
    private static readonly Option FactorColumns =
        Flag.Repeated("--factor-columns", "A,B", "The table's columns that are factors, though they look like weights or names.");

    private static readonly Option LabelColumns =
        Flag.Repeated("--label-columns", "A,B", "The table's columns that are labels, though they look like numbers.");

    /// <summary>The flags that name the table and say how to read it.</summary>
    public static Option[] Reading => [Table, ProxyColumn, WeightColumn, FactorColumns, LabelColumns, .. FileFlags.All];

    /// <summary>The table, if one was given. Throws if anything that was read so far is wrong.</summary>
    public static ScenarioTable? Read(Arguments arguments, Terminal terminal)
    {
        var path = arguments.Text(Table);
        var format = FileFlags.Read(arguments, new TableFormat
        {
            ProxyColumn = arguments.Text(ProxyColumn),
            WeightColumn = arguments.Text(WeightColumn),
            FactorColumns = FileFlags.Names(arguments, FactorColumns),
            LabelColumns = FileFlags.Names(arguments, LabelColumns),
        });
        foreach (var flag in Reading.Where(flag => path is null && arguments.Has(flag)))
            arguments.Complain(flag, arguments.Text(flag)!, "applies only with --table");
        arguments.Demand();
        return path is null ? null : ScenarioFile.Read(path, format, terminal.Cancellation);
    }

    /// <summary>The model on the table, if one was given.</summary>
    public static Model Apply(Arguments arguments, Terminal terminal, Subject subject)
    {
        if (subject.BuiltIn is not null && arguments.Text(Table) is { } path)
            arguments.Complain(
                Table, path, "needs --worker, as a built-in model draws its own scenarios. For a batch engine, see 'mlmc batch'");
        if (Read(arguments, terminal) is not { } table) return subject.Model;
        terminal.Tell(Report.Describe(table));
        return (Model?)subject.Parent?.Model(table) ?? ((WorkerModel)subject.Model).OnTable(table);
    }
}
