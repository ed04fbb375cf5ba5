using static System.FormattableString;

namespace Mlmc;

// The warnings about changes, and about an engine's one set of paths.
public sealed partial record Warning
{
    internal static Warning ChangeMissedGoal(Target target, double reached, double goal) => new(
        target,
        Missed,
        Invariant($"the error is about {reached:G2}, where the goal was {goal:G3}. The interval allows for it. ") +
        "Either the run reached its limit on the cost or on the scenarios, as when the versions take their draws in different " +
        "orders, or a cap or a kink lies at the threshold.");

    internal static Warning FewScenariosChange(Target target) => new(
        target,
        Unresolved,
        "the change affects only a few scenarios, so its error is uncertain. Make this the first target, or give a " +
        "larger budget.");

    internal static Warning PairingDisagrees(Target target) => new(
        target,
        "missed-region",
        "the paired sample contradicts the two versions' own runs, so one of them has missed a region of losses or a rare " +
        "payoff. The interval holds both answers. Ask for a smaller error.");

    internal static Warning SetTooSmall(Target target, double reached, double goal, double paths) => new(
        target,
        Missed,
        Invariant($"with this set of paths the error is about {reached:G2}, where the goal was {goal:G3}. The interval allows ") +
        Invariant($"for it. The goal needs a set of about {paths:N0} paths."));

    /// <summary>One that was saved, in the words of its time.</summary>
    internal static Warning Saved(string code, string message, Target? target) => new(code, message) { Target = target };

    /// <summary>The same, about a part of the run, such as one variant.</summary>
    internal Warning In(string part) => new(Code, $"{part}: {Message}") { Target = Target };
}
