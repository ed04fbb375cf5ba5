using System.CommandLine;

namespace Mlmc.Commands;

/// <summary>mlmc compare.</summary>
internal static class CompareCommand
{
    private static readonly Option Against =
        Flag.Repeated("--against", "NAME=VALUE,...", "Compare with the built-in model under these parameters. Can be repeated.");
    private static readonly Option Sensitivity =
        Flag.Repeated(
            "--sensitivity", "NAME", "Estimate the derivative in this parameter of the built-in model. Can be repeated.");
    private static readonly Option Rmse =
        Flag.Single("--rmse", "E", "The error to reach in the first target's changes, such as 0.05 or 1%. The default is 2%.");

    public static Verb Verb => new(
        "compare",
        "Estimate how risk measures change between versions of a model, or with a parameter.",
        [
            .. ModelFlags.All, Against, WorkerFlags.Against, Sensitivity, .. TargetFlags.All, Rmse, PlanFlags.Budget,
            PlanFlags.Tau, PlanFlags.Inner, PlanFlags.Region, .. RunFlags.All, .. Output.ForResults,
        ],
        Run);

    private static void Run(Arguments arguments, Terminal terminal)
    {
        var (targets, goal, seed) =
            (TargetFlags.Read(arguments), PlanFlags.ReadGoal(arguments, Rmse), arguments.Whole(RunFlags.Seed));
        var options = RunFlags.Read(arguments, terminal, PlanFlags.ReadOptions(arguments));
        var (subject, varied) = (ModelFlags.Read(arguments, terminal), FileFlags.Names(arguments, Sensitivity));
        var (model, variants) = (subject.Model, VariantsOf(subject, arguments));
        if (variants is [] && varied is [])
            throw new UsageException("compare needs --against NAME=VALUE, --against-worker COMMAND or --sensitivity NAME.");
        arguments.Demand(options.Faults(model, goal));

        var output = Output.Open(arguments, terminal);
        var result = ProgressDisplay.Around(terminal, options, shown => varied is []
            ? model.Compare(variants, targets, goal, seed, shown)
            : Comparisons.Sensitivities(
                values => BuiltInModel.Create(model.Name, values).Model, model.Parameters, varied, targets, goal, seed, shown,
                variants));
        var command = RunFlags.Repeating(arguments, subject, result.Seed!.Value, result.Plan.Tau);
        output.Show(Report.Of(result, output.Options(command) with { Model = model, Exact = subject.Exact }));
    }

    /// <summary>A worker's command may hold secrets, so such a variant is known by its number.</summary>
    private static (string Name, Model Model)[] VariantsOf(Subject subject, Arguments arguments)
    {
        foreach (var flag in new[] { Against, Sensitivity }.Where(flag => subject.BuiltIn is null && arguments.Has(flag)))
            arguments.Complain(
                flag, SafeText.OfWord(arguments.Text(flag)!), "applies only to a built-in model: use --against-worker");
        if (subject.BuiltIn is not null && arguments.Text(WorkerFlags.Against) is { } command)
            arguments.Complain(WorkerFlags.Against, SafeText.OfCommand(command), "needs the base's command too, in --worker");

        // A command that was given to the wrong flag must not be quoted as a list of parameters.
        arguments.Demand();
        var changes =
            Array.ConvertAll(arguments.Texts(Against), text => (text, arguments.Assignments(Against, text, "volatility=0.16")));
        arguments.Demand();
        return subject.BuiltIn is null
            ? [.. arguments.Texts(WorkerFlags.Against).Select(Worker)]
            : Array.ConvertAll(changes, one => (one.text, (Model)Changed(subject.Model, one.Item2, arguments)));

        (string, Model) Worker(string its, int at) =>
            its == ParentPipe.Word && subject.Parent?.Pipe.NextWorker().Model() is { } served
            ? (served.Name, served)
            : ($"worker {at + 2}", WorkerFlags.Apply(arguments, WorkerModel.Create(its)));
    }

    private static NestedModel Changed(Model model, (string Name, double Value)[] changes, Arguments arguments)
    {
        try
        {
            return BuiltInModel.Create(
                model.Name, model.Parameters.SetItems(changes.Select(one => KeyValuePair.Create(one.Name, one.Value)))).Model;
        }
        catch (InvalidInputException invalid)
        {
            throw arguments.Refusal(invalid.Faults.Select(fault => fault with { Setting = Against.Name[2..] }));
        }
    }
}
