using System.CommandLine;

namespace Mlmc.Commands;

/// <summary>The goal, the constants, and the choices that shape a plan.</summary>
internal static class PlanFlags
{
    public static readonly Option Rmse =
        Flag.Repeated(
            "--rmse", "E", "The error to reach in the first target, such as 5 or 0.5%. A run takes one for each target.");
    public static readonly Option Budget =
        Flag.Single("--budget", "C", "The most inner paths to spend in all. With no --rmse, all are spent.");
    public static readonly Option Method =
        Flag.Single(
            "--method", "auto|tail|ml2r|mlmc|nested|proxy", "The method. The default, auto, takes the cheapest that is safe.");
    public static readonly Option Tau =
        Flag.Single("--tau", "T", "How many inner paths take as long as one scenario, or auto to time it. The default is 0.");

    private static readonly Option Planner =
        Flag.Single("--planner", "optimized|closed-form|cardano",
            "For the paper's methods: how they are planned. The default is optimized.");
    public static readonly Option KMin =
        Flag.Single("--k-min", "K", "For the closed-form planner: the least number of paths, K_min. The default is 10.");
    public static readonly Option Differences =
        Flag.Single("--differences", "antithetic|standard",
            "For the paper's methods: how levels are coupled. The default is antithetic.");
    public static readonly Option Inner =
        Flag.Single(
            "--inner", "auto|random|sobol", "How inner paths are drawn. The default, auto, takes Sobol points where they help.");
    public static readonly Option Region =
        Flag.Repeated(
            "--region", "Z1,Z2", "Also sample around these outer draws, which you know to give a large loss. Can be repeated.");
    private static readonly Option C1 =
        Flag.Single("--c1", "X", "For the paper's methods: the bias constant. With --v1 and --sigma2, no pilot is needed.");
    private static readonly Option V1 = Flag.Single("--v1", "X", "With --c1: the constant of the differences' variance.");
    private static readonly Option Sigma2 = Flag.Single("--sigma2", "X", "With --c1: the variance at the first level.");
    private static readonly Option Growth =
        Flag.Single("--growth", "X", "With --c1: the ratio of successive bias constants. The default is 2.");
    private static readonly Option Alpha = Flag.Single("--alpha", "X", "With --c1: the order of the bias. The default is 1.");
    private static readonly Option Beta =
        Flag.Single("--beta", "X", "With --c1: the order of the differences' variance. The default is 0.5.");

    /// <summary>The flags that a study takes once, for all its cases.</summary>
    public static Option[] Common => [Inner, Planner, KMin, Differences, .. ConstantFlags];

    public static Option[] All => [Rmse, Budget, Method, Tau, .. Common];

    public static Option[] ConstantFlags => [C1, V1, Sigma2, Growth, Alpha, Beta];

    /// <summary>The run's goal: the first error, and the budget.</summary>
    public static Goal? ReadGoal(Arguments arguments, Option? rmse = null) =>
        (ReadError(arguments, rmse ?? Rmse), arguments.Number(Budget)) switch
        {
            (var error, null) => error,
            (var error, { } budget) => error?.Within(budget) ?? Goal.Budget(budget),
        };

    /// <summary>Gives each error after the first to the target in its place.</summary>
    public static ImmutableArray<Target> WithGoals(Arguments arguments, ImmutableArray<Target> targets)
    {
        var texts = arguments.Texts(Rmse);
        if (texts.Length > targets.Length)
            arguments.Complain(Rmse, texts[targets.Length], "has no target: give --rmse once for each target, in their order");
        Target WithGoal(Target target, int at) =>
            at > 0 && at < texts.Length && ReadError(arguments, Rmse, texts[at]) is { } goal ? target.WithGoal(goal) : target;
        return [.. targets.Select(WithGoal)];
    }

    /// <summary>An error in the target's unit, or a share of its value.</summary>
    public static Goal? ReadError(Arguments arguments, Option flag) =>
        arguments.Texts(flag) is [var text, ..] ? ReadError(arguments, flag, text) : null;

    public static RunOptions ReadOptions(Arguments arguments) => ReadCommon(arguments) with
    {
        Method = arguments.Choice(Method, except: Mlmc.Method.Own) ?? default,
        Regions = Array.ConvertAll(
            arguments.Texts(Region), text => Array.ConvertAll(text.Split(','), draw => arguments.Number(Region, draw) ?? 0)),
        MeasureTau = arguments.Text(Tau) == "auto",
        Tau = arguments.Text(Tau) == "auto" ? 0 : arguments.Number(Tau) ?? 0,
    };

    public static RunOptions ReadCommon(Arguments arguments) => new()
    {
        Planner = arguments.Choice<Planner>(Planner),
        KMin = arguments.Whole(KMin) ?? new PlanOptions().KMin,
        Differences = arguments.Choice<Differences>(Differences) ?? default,
        Inner = arguments.Choice<InnerSampling>(Inner) ?? default,
        Constants = ReadConstants(arguments),
    };

    private static Goal? ReadError(Arguments arguments, Option flag, string text)
    {
        if (Arguments.ParsePercentage(text) is { } share) return Goal.RelativeRmse(share);
        if (Arguments.Parse(text) is { } error) return Goal.Rmse(error);
        arguments.Complain(flag, text, "is not allowed: it must be a number or a share of the value, such as 5 or 0.5%");
        return null;
    }

    private static Constants? ReadConstants(Arguments arguments)
    {
        string[] missing = [.. new[] { C1, V1, Sigma2 }.Where(flag => !arguments.Has(flag)).Select(flag => flag.Name)];
        if (ConstantFlags.FirstOrDefault(arguments.Has) is not { } first) return null;
        if (missing.Length > 0)
        {
            var others = string.Join(" and ", missing);
            arguments.Complain(first, arguments.Text(first)!, $"needs {others} too: give all three constants, or none");
        }

        var given = new Constants(arguments.Number(C1) ?? 0, arguments.Number(V1) ?? 0, arguments.Number(Sigma2) ?? 1);
        return given with
        {
            Growth = arguments.Number(Growth) ?? given.Growth,
            Alpha = arguments.Number(Alpha) ?? given.Alpha,
            Beta = arguments.Number(Beta) ?? given.Beta,
        };
    }
}
