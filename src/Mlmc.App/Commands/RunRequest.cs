using System.CommandLine;

namespace Mlmc.Commands;

/// <summary>A model, targets, a goal and options, as the command line gives them.</summary>
internal sealed record RunRequest(Subject Subject, ImmutableArray<Target> Targets, Goal? Goal, long? Seed, RunOptions Options)
{
    public static Symbol[] Symbols =>
        [.. ModelFlags.All, .. TargetFlags.All, .. PlanFlags.All, PlanFlags.Region, .. RunFlags.All];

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
