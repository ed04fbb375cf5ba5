using System.CommandLine;

namespace Mlmc.Commands;

/// <summary>mlmc study: every method, under every goal and every τ.</summary>
internal static class StudyCommand
{
    private static readonly double[] DefaultBudgets = [1e4, 1e5, 1e6];

    private static readonly Option Methods = Flag.Repeated(
        "--method", "NAMES", "The methods to compare. The default is the paper's five. Efficiency is against the first.");

    private static readonly Option Budgets =
        Flag.Repeated("--budget", "C,…", "The budgets of a replication. The default is 1e4,1e5,1e6.");
    private static readonly Option Errors = Flag.Repeated("--rmse", "E,…", "Errors to plan for, in place of budgets.");
    private static readonly Option Taus = Flag.Repeated("--tau", "T,…", "The costs of a scenario, or auto. The default is 0.");
    private static readonly Option Replications =
        Flag.Single("--replications", "N", "How often to repeat each run. The default is 100.");
    private static readonly Option References =
        Flag.Repeated("--reference", "X,…", "The targets' true values, in order. A worker needs them.");

    public static Verb Verb => new(
        "study",
        "Repeat runs against a known answer, to compare the true errors of several methods.",
        [
            .. ModelFlags.All, .. TargetFlags.All, References, Methods, Budgets, Errors, Taus, Replications, .. PlanFlags.Common,
            .. RunFlags.All, .. JobFlags.All, .. Output.All,
        ],
        Run);

    private static void Run(Arguments arguments, Terminal terminal)
    {
        var common = PlanFlags.ReadCommon(arguments) with { MeasureTau = arguments.Texts(Taus) is ["auto"] };
        var options = JobFlags.Read(arguments, RunFlags.Read(arguments, terminal, common));
        var (methods, goals) = (MethodsOf(arguments, options), GoalsOf(arguments));
        double[] taus = options.MeasureTau ? [0] : [.. Numbers(arguments, Taus).DefaultIfEmpty(0)];
        var (seed, replications) = (arguments.Whole(RunFlags.Seed), arguments.Count(Replications) ?? 100);
        var (targets, values) = (TargetFlags.Given(arguments), Numbers(arguments, References));
        var subject = ModelFlags.Read(arguments, terminal);
        var references = ReferencesOf(subject, targets, values);
        var cases = from method in methods
                    from tau in taus.Distinct()
                    from goal in goals.Distinct()
                    select new StudyCase(method.Name, goal, method.Options with { Tau = tau });

        IdleFlags.InPlans(arguments, terminal, [.. methods.Select(method => method.Options)]);
        var output = Output.Open(arguments, terminal);
        var study = ProgressDisplay.Around(
            terminal, options, shown => subject.Model.Study(references, cases, replications, seed, shown));
        var command = RunFlags.Repeating(arguments, subject, study.Seed, study.Rows[0].Plan.Tau);
        output.Show(Report.Of(study, output.Options(command) with { Model = subject.Model }));
    }

    private static IEnumerable<string> Listed(Arguments arguments, Option flag) =>
        arguments.Texts(flag).SelectMany(text => text.Split(',', StringSplitOptions.TrimEntries));

    private static double[] Numbers(Arguments arguments, Option flag) =>
        [.. Listed(arguments, flag).Select(text => arguments.Number(flag, text)).OfType<double>()];

    private static Goal[] GoalsOf(Arguments arguments)
    {
        if (arguments.Text(Errors) is { } error && arguments.Text(Budgets) is { } cost)
            arguments.Complain(Errors, error, $"can't be used with --budget '{cost}' in a study: give errors or budgets");
        return arguments.Has(Errors)
            ? Array.ConvertAll(Numbers(arguments, Errors), Goal.Rmse)
            : Array.ConvertAll(arguments.Has(Budgets) ? Numbers(arguments, Budgets) : DefaultBudgets, Goal.Budget);
    }

    /// <summary>A method's name sets its method, planner or sampling, and the common flags set the rest.</summary>
    private static (string Name, PlanOptions Options)[] MethodsOf(Arguments arguments, PlanOptions common)
    {
        var paper = StudyCase.Paper(Goal.Budget(1)).Select(one => (one.Name, Options: common with
        {
            Method = one.Options.Method,
            Planner = one.Options.Planner ?? (arguments.Has(Methods) ? common.Planner : null),
        })).ToArray();
        var tail = common with { Method = Method.Tail, Planner = null };
        (string Name, PlanOptions Options)[] known =
        [
            .. paper,
            ("tail", tail),
            ("tail-random", tail with { Inner = InnerSampling.Random }),
            ("tail-sobol", tail with { Inner = InnerSampling.Sobol }),
            ("auto", tail with { Method = Method.Auto }),
        ];
        string[] names = [.. Listed(arguments, Methods).Distinct()];
        foreach (var unknown in names.Except(known.Select(one => one.Name)))
        {
            arguments.Complain(
                Methods, unknown, $"is not allowed: it must be one of {string.Join(", ", known.Select(one => one.Name))}");
        }

        return names.Length == 0 ? paper : [.. names.SelectMany(name => known.Where(one => one.Name == name))];
    }

    /// <summary>
    /// A quantile alone brings the distribution function there with it. With no targets, that one sets the plan, as in the paper.
    /// </summary>
    private static (Target, double)[] ReferencesOf(Subject subject, ImmutableArray<Target> given, double[] values)
    {
        var targets = given.IsEmpty ? [Target.ValueAtRisk(TargetFlags.DefaultLevel)] : given;
        if (values.Length == 0) values = [.. targets.Select(subject.Exact).OfType<double>()];
        if (values.Length != targets.Length)
        {
            throw new UsageException(
                $"--reference must give one true value for each target, in order: {string.Join(", ", targets)}.");
        }

        if (targets is not [{ Kind: TargetKind.ValueAtRisk } quantile] || !double.IsFinite(values[0]))
            return [.. targets.Zip(values)];
        var cdf = (Target.Cdf(values[0]), subject.Exact(Target.Cdf(values[0])) ?? quantile.At);
        return given.IsEmpty ? [cdf, (quantile, values[0])] : [(quantile, values[0]), cdf];
    }
}
