using System.CommandLine;

namespace Mlmc.Commands;

/// <summary>mlmc models.</summary>
internal static class ModelsCommand
{
    private static readonly Argument<string> Name =
        new("MODEL") { Description = "Show only this model.", Arity = ArgumentArity.ZeroOrOne };

    public static Verb Verb => new(
        "models",
        "List the built-in models, their parameters and exact answers.",
        [Name, ModelFlags.Set, .. TargetFlags.All, Output.Json],
        Run);

    private static void Run(Arguments arguments, Terminal terminal)
    {
        var targets = TargetFlags.Read(arguments);
        string[] names = arguments.Texts(Name) is [var one] ? [one] : [.. BuiltInModel.Names];
        if (names.Length > 1 && arguments.Text(ModelFlags.Set) is { } setting)
            arguments.Complain(ModelFlags.Set, setting, "needs a MODEL");
        IdleFlags.InSettings(arguments, terminal);
        var output = Output.Open(arguments, terminal);
        output.Show(Report.Of(names.Select(name => ModelFlags.BuiltIn(arguments, name)), targets));
    }
}
