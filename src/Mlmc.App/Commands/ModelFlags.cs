using System.CommandLine;

namespace Mlmc.Commands;

/// <summary>A model as the command knows it. Only a built-in one has exact answers.</summary>
internal sealed record Subject(Model Model, BuiltInModel? BuiltIn)
{
    public double? Exact(Target target) => BuiltIn?.Exact(target);
}

/// <summary>Which model to run: a built-in one, or the user's worker.</summary>
internal static class ModelFlags
{
    public static readonly Option Set = Flag.Repeated("--set", "NAME=VALUE", "A built-in model's parameter. Repeats.");

    private const double LongestTimeout = 1e6;

    private static readonly Argument<string> Name = new("MODEL")
    {
        Description = "A built-in model: see 'mlmc models'. The default is life.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private static readonly Option Worker = Flag.Single("--worker", "COMMAND", "Your own program, in place of MODEL.");
    private static readonly Option Timeout =
        Flag.Single("--worker-timeout", "SECONDS", "How long a worker may stay silent. The default is 600.");

    public static Symbol[] All => [Name, Set, Worker, Timeout];

    /// <summary>Throws if anything that was read so far is wrong.</summary>
    public static Subject Read(Arguments arguments)
    {
        var name = arguments.Texts(Name).FirstOrDefault();
        if (arguments.Text(Worker) is not { } command)
        {
            if (arguments.Text(Timeout) is { } unused) arguments.Complain(Timeout, unused, "applies only with --worker");
            var builtIn = BuiltIn(arguments, name ?? "life");
            return new(builtIn.Model, builtIn);
        }

        if (name is not null)
            arguments.Complain(Worker, command, $"can't be used with the model '{name}': give one or the other");
        if (arguments.Text(Set) is { } setting)
            arguments.Complain(Set, setting, "applies only to a built-in model: put it in the worker's command");
        var seconds = arguments.Number(Timeout);
        var allowed = seconds is null or (> 0 and <= LongestTimeout);
        arguments.Demand(Checks.Require(allowed, "worker-timeout", seconds ?? 0, "above 0 and at most 1e6 seconds"));
        return new(WorkerModel.Create(command, seconds is { } limit ? TimeSpan.FromSeconds(limit) : null), null);
    }

    /// <summary>Throws if anything that was read so far is wrong.</summary>
    public static BuiltInModel BuiltIn(Arguments arguments, string name)
    {
        var parameters = new Dictionary<string, double>();
        foreach (var setting in arguments.Texts(Set))
        {
            if (setting.Split('=', 2) is [var key, var text] && Arguments.Parse(text) is { } value)
                parameters[key.Trim()] = value;
            else
                arguments.Complain(Set, setting, "is not allowed: it must be NAME=VALUE with a number, such as volatility=0.2");
        }

        arguments.Demand();
        return BuiltInModel.Create(name, parameters);
    }
}
