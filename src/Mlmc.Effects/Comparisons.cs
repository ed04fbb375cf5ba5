using Mlmc.Methods.Changes;
using Mlmc.Results;
using Mlmc.Sampling;

namespace Mlmc;

/// <summary>
/// Changes and sensitivities. The versions run on the same scenarios and the same draws, so most of their errors cancel. Bad
/// input throws <see cref="InvalidInputException"/>, and a model that fails throws <see cref="RunFailedException"/>.
/// </summary>
public static class Comparisons
{
    /// <summary>Estimates each variant's figures less the base's, as <see cref="Result.Changes"/>.</summary>
    /// <param name="model">The base version. The result's estimates are the base's own, at the default error.</param>
    /// <param name="variants">
    /// The other versions, each with its name. They should take their draws in the same order as the base.
    /// </param>
    /// <param name="targets">What to estimate in each version.</param>
    /// <param name="goal">
    /// The error of each change in the first target, or a budget for all. The default is 2% of the change, or a tenth of the
    /// base's error if that is more.
    /// </param>
    /// <param name="seed">The same seed gives the same bits, on any number of threads.</param>
    /// <param name="options">τ, the inner sampling, threads, progress and so on.</param>
    public static Result Compare(
        this Model model,
        IEnumerable<(string Name, Model Model)> variants,
        IEnumerable<Target> targets,
        Goal? goal = null,
        long? seed = null,
        RunOptions? options = null) => Compare(model, variants, [], targets, goal, seed, options);

    /// <summary>Estimates derivatives by central differences, as <see cref="Result.Sensitivities"/>.</summary>
    /// <param name="modelAt">
    /// Makes the model from its parameters. For a value that it can't take, it should throw
    /// <see cref="InvalidInputException"/> or <see cref="ArgumentException"/>.
    /// </param>
    /// <param name="parameters">The parameters' values in the base, by name.</param>
    /// <param name="varied">The names of the parameters whose derivatives are wanted.</param>
    /// <param name="targets">What to estimate in each version.</param>
    /// <param name="goal">The error of each derivative of the first target, or a budget for all. The default is about 2%.</param>
    /// <param name="seed">The same seed gives the same bits, on any number of threads.</param>
    /// <param name="options">τ, the inner sampling, threads, progress and so on.</param>
    /// <param name="variants">Further versions, whose changes are wanted too.</param>
    public static Result Sensitivities(
        Func<IReadOnlyDictionary<string, double>, Model> modelAt,
        IReadOnlyDictionary<string, double> parameters,
        IEnumerable<string> varied,
        IEnumerable<Target> targets,
        Goal? goal = null,
        long? seed = null,
        RunOptions? options = null,
        IEnumerable<(string Name, Model Model)>? variants = null)
    {
        ArgumentNullException.ThrowIfNull(modelAt);
        var values = parameters?.ToImmutableDictionary() ?? throw new ArgumentNullException(nameof(parameters));
        var names = Checks.Listed(varied).Distinct().ToArray();
        Checks.Demand(
        [
            .. from name in names
               where !double.IsFinite(values.GetValueOrDefault(name, double.NaN))
               select new Fault("sensitivity", name, $"is unknown: the parameters are {string.Join(", ", values.Keys.Order())}"),
        ]);
        Bumps[] bumps = [.. names.Select(name => Bumps.Of(name, values[name], value => modelAt(values.SetItem(name, value))))];
        return Compare(modelAt(values), variants ?? [], bumps, targets, goal, seed, options);
    }

    private static Result Compare(
        Model model,
        IEnumerable<(string Name, Model Model)> variants,
        Bumps[] bumps,
        IEnumerable<Target> targets,
        Goal? goal,
        long? seed,
        RunOptions? options)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(variants);
        var (others, wanted) = (variants.ToImmutableArray(), Checks.Listed(targets));
        Checks.Demand([.. Faults(model, others, bumps.Length, wanted, goal, options ??= new())]);

        // The versions' own runs get a quarter of a budget, and the paired samples the rest.
        var own = goal?.Cost / 4 / (others.Length + 1) is { } cost ? Goal.Budget(cost) : null;
        var result = model.Estimate(wanted, own, seed, options);
        (options, var basis, var left) =
            (options with { Tau = result.Plan.Tau, MeasureTau = false }, result, others.Length + bumps.Length);
        Result[] runs = [.. others.Select(one => one.Model.Estimate(wanted, own, result.Seed, options))];
        Goal? Within(double spent) => goal?.Cost is { } limit ? goal.Within((limit - spent) / left--) : goal;

        foreach (var (at, (name, variant)) in others.Index())
        {
            PairedRun paired = new(options, [basis, runs[at]], at);
            var allowed = Within(result.Cost + runs[at..].Sum(one => one.Cost));
            result = result.WithChange(name, runs[at], paired.Measure([model, variant], Contrast.Change, allowed));
        }

        foreach (var (at, bump) in bumps.Index())
            result = result.WithSensitivity(
                bump.Name, bump.Value, bump.Measure(new(options, [basis], others.Length + at), Within(result.Cost)));
        return result;
    }

    private static IEnumerable<Fault> Faults(
        Model model,
        ImmutableArray<(string Name, Model Model)> variants,
        int sensitivities,
        ImmutableArray<Target> targets,
        Goal? goal,
        RunOptions options)
    {
        Model[] all = [model, .. variants.Select(one => one.Model ?? throw new ArgumentNullException(nameof(variants)))];
        var least = 16 * ChangeMethod.LeastBudget(options.Tau) * (variants.Length + sensitivities);
        Fault?[] faults =
        [
            variants.Length + sensitivities == 0 ? new("against", "", "is empty: give a variant or a sensitivity") : null,
            .. variants.Where(one => string.IsNullOrWhiteSpace(one.Name)).Select(_ => new Fault("against", "", "needs a name")),
            .. variants.CountBy(one => one.Name ?? "").Where(one => one.Value > 1)
                .Select(one => new Fault("against", one.Key, "is given twice")),
            all.FirstOrDefault(one => one.Table is not null)?.Table is { } table
                ? new("table", table.Name, "can't be compared at once: start a batch with variants")
                : null,
            options.OwnMethod is { } own
                ? new("method", own.Name, "doesn't apply to a comparison, which has a method of its own")
                : null,
            options.Job is { } job ? new("job", job, "doesn't apply to a comparison") : null,
            .. from target in targets
               where target.Goal is not null || target.HasStandalone || target.Terms.Any(term => term.Target.Joint is not null)
               select new Fault(
                   "targets", $"{target}", "can't have a goal, stand-alone figures or several outputs in a comparison"),
            .. Checks.Require(
                !(goal?.Cost < least), "budget", goal?.Cost ?? 0, FormattableString.Invariant($"at least {least} here")),
        ];
        return [.. Checks.Of(targets), .. all.SelectMany(one => options.Faults(one, goal)).Distinct(), .. faults.OfType<Fault>()];
    }
}
