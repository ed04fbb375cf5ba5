using System.Runtime.CompilerServices;
using LanguageExt;
using LanguageExt.Common;

namespace Mlmc;

/// <summary>Input checks. Each lists every fault, so that a user can mend them all at once.</summary>
internal static class Checks
{
    /// <summary>The most that a run may cost, in inner paths.</summary>
    public const double CostLimit = 1e15;

    /// <summary>Each goal may need a pilot, and all of a run's pilots share about 4,000 families of random streams.</summary>
    private const int MostGoals = 64;

    public static IEnumerable<Fault> Of(Target target) =>
    [
        .. target.Terms.SelectMany(OfTerm),
        .. OfOwnGoal(target),
        .. target is { HasStandalone: true, IsAtLevel: false }
            ? [new Fault("standalone", $"{target}", "applies only to a VaR or an ES")]
            : Array.Empty<Fault>(),
    ];

    public static IEnumerable<Fault> Of(IReadOnlyCollection<Target> targets) =>
        targets.Count == 0 ? [new Fault("targets", "", "is empty: give at least one")] : targets.SelectMany(Of);

    /// <summary>Checks targets together with their run's goal, whose error applies to the first target.</summary>
    public static IEnumerable<Fault> Of(ImmutableArray<Target> targets, Goal? goal)
    {
        if (Of(targets).ToArray() is [_, ..] faults) return faults;
        if (goal is { IsBudget: false } && targets[0].Goal is { } own)
            return [goal.WithoutLimit.Refusal($"is for the first target, which has the goal '{own}' already: give only one")];

        var objective = Objective.Of(targets, goal);
        IEnumerable<Target> TermsWith(bool isShare) =>
            objective.Targets.Where(one => one.Goal is { } own && own.Error is null == isShare)
                .SelectMany(one => one.Terms, (_, term) => term.Target);
        var mixed = TermsWith(isShare: true).Intersect(TermsWith(isShare: false));
        return
        [
            .. ShareOfCombination(objective.Targets[0]),
            .. mixed.Select(one => new Fault("targets", $"{one}", "has both an error and a share as goals: give one kind")),
            .. Require(objective.Leading.Length <= MostGoals, "goals", objective.Leading.Length, $"at most {MostGoals}"),
        ];
    }

    public static IEnumerable<Fault> Of(Goal? goal, double tau) =>
    [
        .. goal?.Error is { } error ? Positive("rmse", error) : [],
        .. goal?.RelativeError is { } share && !(share > 0 && double.IsFinite(share))
            ? [new Fault("rmse", goal.ErrorText, "is not allowed: it must be a finite share above 0")]
            : Array.Empty<Fault>(),
        .. goal?.Cost is { } cost
            ? Require(
                cost >= 1 + (tau > 0 ? tau : 0) && cost <= CostLimit, "budget", cost,
                FormattableString.Invariant($"at least {1 + (tau > 0 ? tau : 0)}, the cost of one scenario, and at most 1e15"))
            : [],
    ];

    public static IEnumerable<Fault> Of(Constants? constants) => constants is null ? [] :
    [
        .. Require(double.IsFinite(constants.C1), "c1", constants.C1, "a finite number"),
        .. NotNegative("v1", constants.V1),
        .. Positive("sigma2", constants.Sigma2),
        .. Positive("growth", constants.Growth),
        .. Positive("alpha", constants.Alpha),
        .. Positive("beta", constants.Beta),
    ];

    public static IEnumerable<Fault> Of(PlanOptions options, Constants? constants) =>
    [
        .. Defined("method", options.Method, except: Method.Own),
        .. Defined("planner", options.Planner ?? default),
        .. Defined("differences", options.Differences),
        .. Defined("inner", options.Inner),
        .. NotNegative("tau", options.Tau),
        .. Require(options.KMin is >= 1 and <= 1_000_000_000, "k-min", options.KMin, "a whole number from 1 to 1e9"),
        .. Mismatch(options, constants) is { } fault ? [fault] : Array.Empty<Fault>(),
    ];

    /// <summary>Checks that each point has one finite number for each outer draw.</summary>
    public static IEnumerable<Fault> OfPoints(string setting, IEnumerable<IReadOnlyList<double>> points, int dimension) =>
        from point in points.Where(one => one.Count != dimension || !one.All(double.IsFinite)).Take(1)
        select new Fault(setting, Spelt(point), $"must be {dimension} finite number(s): one for each of the model's outer draws");

    public static string Spelt(IReadOnlyList<double> point) =>
        string.Join(',', point.Select(draw => FormattableString.Invariant($"{draw}")));

    public static IEnumerable<Fault> Require(bool holds, string setting, double value, string allowed) =>
        holds ? [] : [Fault.Of(setting, value, allowed)];

    public static IEnumerable<Fault> Positive(string setting, double value) =>
        Require(value > 0 && double.IsFinite(value), setting, value, "a finite number above 0");

    public static IEnumerable<Fault> NotNegative(string setting, double value) =>
        Require(value >= 0 && double.IsFinite(value), setting, value, "a finite number, 0 or more");

    /// <summary>A copy of a caller's list, in which a null is the caller's bug.</summary>
    public static ImmutableArray<T> Listed<T>(IEnumerable<T> items, [CallerArgumentExpression(nameof(items))] string name = "")
        where T : class
    {
        ArgumentNullException.ThrowIfNull(items, name);
        return [.. items.Select(item => item ?? throw new ArgumentNullException(name, "An item is null."))];
    }

    /// <summary>The value, or all the faults that were found in it.</summary>
    public static Validation<Fault, T> Gather<T>(T value, ImmutableArray<Fault> faults) =>
        faults.IsEmpty ? Validation<Fault, T>.Success(value) : Validation<Fault, T>.Fail(faults.ToSeq());

    public static Fin<T> Refuse<T>(params ImmutableArray<Fault> faults) =>
        Fin<T>.Fail(Error.New(new InvalidInputException(faults)));

    /// <summary>The value, or else the refusal as an exception, for the entry points that throw.</summary>
    public static T OrThrow<T>(this Fin<T> outcome) => outcome.Match(value => value, error => throw error.ToException());

    public static void Demand(params ImmutableArray<Fault> faults)
    {
        if (!faults.IsEmpty) throw new InvalidInputException(faults);
    }

    /// <summary>Checks that a choice is a member of its enum, since a cast can make one from any number.</summary>
    private static IEnumerable<Fault> Defined<T>(string setting, T choice, params T[] except)
        where T : struct, Enum
    {
        string[] allowed = [.. Enum.GetValues<T>().Except(except).Select(one => one.Word())];
        return allowed.Contains(choice.Word())
            ? []
            : [new(setting, choice.Word(), $"is not allowed: it must be one of {string.Join(", ", allowed)}")];
    }

    private static IEnumerable<Fault> OfTerm(TargetTerm term) =>
    [
        .. Require(double.IsFinite(term.Factor), "factor", term.Factor, "a finite number"),
        .. term.Target.IsAtLevel
            ? Require(term.Target.At is > 0 and < 1, term.Target.Name, term.Target.At, "a level between 0 and 1, such as 0.995")
            : Require(double.IsFinite(term.Target.At), term.Target.Name, term.Target.At, "a finite number"),
    ];

    private static IEnumerable<Fault> OfOwnGoal(Target target) => target.Goal is { Cost: not null } limited
        ? [limited.Refusal("can't be one target's, as all share the paths: give it as the run's goal")]
        : [.. Of(target.Goal, 0), .. ShareOfCombination(target)];

    private static IEnumerable<Fault> ShareOfCombination(Target target) =>
        target is CombinedTarget { Goal: { Error: null } share }
            ? [share.Refusal("is a share, which a combination of targets can't take: give an error in its unit")]
            : [];

    private static Fault? Mismatch(PlanOptions options, Constants? constants) => (options.Method, options.Planner) switch
    {
        (Method.Tail, _) when constants is not null || options.Planner is not null =>
            new("method", "tail", "plans from its own pilot: with constants or a planner, use ml2r, mlmc or nested"),
        (Method.Proxy, _) when constants is not null || options.Planner is not null =>
            new("method", "proxy", "plans from its own rounds: with constants or a planner, use ml2r, mlmc or nested"),
        _ when options.Regions.Count > 0 && (options.Method is Method.Ml2r or Method.Mlmc or Method.Nested
            || constants is not null || options.Planner is not null) =>
            new("method", options.PaperMethod.Word(), "draws from the model's own law, so it can't take a region: use auto"),
        (Method.Nested, Planner.ClosedForm) => new("planner", "closed-form", "plans only for the methods ml2r and mlmc"),
        (Method.Ml2r or Method.Mlmc, Planner.Cardano) => new("planner", "cardano", "plans only for the method nested"),
        (_, Planner.Cardano) when constants is { Alpha: not 1 } => Fault.Of("alpha", constants.Alpha, "1 for Cardano's planner"),
        _ => null,
    };
}
