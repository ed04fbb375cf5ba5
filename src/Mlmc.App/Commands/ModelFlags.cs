using System.CommandLine;

namespace Mlmc.Commands;

/// <summary>A model as the command knows it. Only a built-in one has exact answers.</summary>
internal sealed record Subject(Model Model, BuiltInModel? BuiltIn)
{
    /// <summary>The worker behind the model, if that is the program that started this one.</summary>
    public ParentWorker? Parent { get; init; }

    public double? Exact(Target target) => BuiltIn?.Exact(target);
}

/// <summary>Which model to run: a built-in one, or the user's worker.</summary>
internal static class ModelFlags
{
    public static readonly Option Set =
        Flag.Repeated("--set", "NAME=VALUE", "Change a parameter of the built-in model. Can be repeated.");

    private static readonly Argument<string> Name = new("MODEL")
    {
        Description = "A built-in model: see 'mlmc models'. The default is life.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    public static Symbol[] All => [Name, Set, .. WorkerFlags.All];

    /// <summary>Throws if anything that was read so far is wrong.</summary>
    public static Subject Read(Arguments arguments, Terminal terminal)
    {
        var name = arguments.Texts(Name).FirstOrDefault();
        if (arguments.Text(WorkerFlags.Command) is not { } command)
        {
            WorkerFlags.RefusePatience(arguments, "applies only with --worker");
            var builtIn = BuiltIn(arguments, name ?? "life");
            return new(builtIn.Model, builtIn);
        }

        if (name is not null)
        {
            // The name isn't shown, as it may be an argument that was left out of the command's quotes.
            var complaint = "can't be used with a model's name: give one or the other, and quote the worker's whole command";
            arguments.Complain(WorkerFlags.Command, SafeText.OfCommand(command), complaint);
        }

        if (arguments.Text(Set) is { } setting)
            arguments.Complain(Set, setting, "applies only to a built-in model: put it in the worker's command");
        if (command != ParentPipe.Word) return new(WorkerFlags.Apply(arguments, WorkerModel.Create(command)), null);
        WorkerFlags.RefusePatience(arguments, "applies only to a worker that mlmc starts");
        arguments.Demand();
        var parent = new ParentPipe(terminal).NextWorker();
        return new(parent.Model(), null) { Parent = parent };
    }

    /// <summary>Throws if anything that was read so far is wrong.</summary>
    public static BuiltInModel BuiltIn(Arguments arguments, string name)
    {
        var parameters = new Dictionary<string, double>();
        foreach (var (key, value) in arguments.Texts(Set).SelectMany(text => arguments.Assignments(Set, text, "volatility=0.2")))
            parameters[key] = value;
        arguments.Demand();
        return BuiltInModel.Create(SafeText.OfWord(name), parameters);
    }
}
