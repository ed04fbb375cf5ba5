using System.CommandLine;

namespace Mlmc.Commands;

/// <summary>A model, targets, a goal and options, as the command line gives them.</summary>
internal sealed record RunRequest(Subject Subject, ImmutableArray<Target> Targets, Goal? Goal, long? Seed, RunOptions Options)
{
    /// <summary>Its flags, around those of one command. The help lists them in this order, with the specialists' last.</summary>
    public static Symbol[] SymbolsWith(params Symbol[] own) =>
    [
        .. TargetFlags.All, PlanFlags.Rmse, PlanFlags.Budget, .. ModelFlags.All, .. RunFlags.All, .. own,
        PlanFlags.Method, PlanFlags.Tau, PlanFlags.Region, .. PlanFlags.Common,
    ];

    /// <exception cref="UsageException">With everything that is wrong.</exception>
    public static RunRequest Read(Arguments arguments, Terminal terminal)
    {
        var targets = PlanFlags.WithGoals(arguments, TargetFlags.Read(arguments));
        var (goal, seed) = (PlanFlags.ReadGoal(arguments), arguments.Whole(RunFlags.Seed));
        var options = RunFlags.Read(arguments, terminal, PlanFlags.ReadOptions(arguments));
        options = options with { Rounds = arguments.Count(TableFlags.Rounds) };
        var subject = ModelFlags.Read(arguments, terminal);
        subject = subject with { Model = TableFlags.Apply(arguments, terminal, subject) };
        arguments.Demand([.. options.Faults(subject.Model, goal), .. targets.SelectMany(target => target.Faults())]);
        return new(subject, targets, goal, seed, options);
    }
}
