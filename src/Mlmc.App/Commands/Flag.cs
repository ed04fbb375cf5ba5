using System.CommandLine;

namespace Mlmc.Commands;

/// <summary>
/// The shapes of flags. Values stay text until <see cref="Arguments"/> reads them, so every mistake gets one wording.
/// </summary>
internal static class Flag
{
    public static Option<string> Single(string name, string value, string help) =>
        new(name) { HelpName = value, Description = help };

    public static Option<string[]> Repeated(string name, string value, string help) =>
        new(name) { HelpName = value, Description = help, Arity = ArgumentArity.OneOrMore };

    public static Option<bool> Switch(string name, string help) => new(name) { Description = help, Arity = ArgumentArity.Zero };
}
