using System.Globalization;
using Mlmc.Numerics;
using Mlmc.Problem;
using Mlmc.Randomness;
using Mlmc.Requests;
using static System.FormattableString;

namespace Mlmc.Storage;

/// <summary>One thing that a job was made from. Jobs compare these as text, so their spelling is part of the format.</summary>
internal readonly record struct Setting(string Name, string Value);

/// <summary>Spells out all that a job's samples depend on, and names what differs.</summary>
internal static class Settings
{
    public const string Kind = "kind", Targets = "targets", Rounds = "rounds", Fingerprint = "model fingerprint";

    public const string GivenPlan = "plan", FurtherGoals = "further goals", None = "none";

    private const string Worker = "worker", OwnMethod = "own method", Regions = "regions";

    private static readonly string[] Optional = [FurtherGoals, OwnMethod, Regions];

    public static IEnumerable<Setting> Of(Model model, ISource source) =>
    [
        new("model", source.Name),
        .. model.Parameters.Select(one => new Setting($"parameter {one.Key}", Invariant($"{one.Value}"))),
        new(Worker, model is WorkerModel worker ? string.Join(' ', worker.Words) : None),
        new(Fingerprint, model.Table is { } table
            ? $"{source.Fingerprint}; table {StoredTable.ChecksumOf(table)}"
            : source.Fingerprint),
        .. Of(source.Labels),
        new("random streams", Invariant($"version {Streams.Version}")),
    ];

    /// <summary>The settings as they are stored. An optional one whose value is "none" is left out.</summary>
    public static Dictionary<string, string> ByName(IEnumerable<Setting> settings) =>
        settings.Where(one => one.Value != None || !Optional.Any(name => one.Name.EndsWith(name, StringComparison.Ordinal)))
            .ToDictionary(one => one.Name, one => one.Value);

    public static IEnumerable<Setting> OfRun(RunOptions options) =>
        [new(Kind, "run"), .. Of(options, options.OwnMethod), Of(options.Constants)];

    /// <summary>The choices that a run's settings spell. Any other kind of job has the defaults.</summary>
    public static PlanOptions OptionsIn(Manifest made)
    {
        T? Chosen<T>(string name)
            where T : struct, Enum =>
            Enum.TryParse<T>(made.Settings.GetValueOrDefault(name)?.Replace("-", ""), ignoreCase: true, out var one) ? one : null;
        return new()
        {
            Method = Chosen<Method>("method") ?? default,
            Planner = Chosen<Planner>("planner"),
            KMin = long.TryParse(made.Settings.GetValueOrDefault("k-min"), out var least) ? least : new PlanOptions().KMin,
            Differences = Chosen<Differences>("differences") ?? default,
            Inner = Chosen<InnerSampling>("inner") ?? default,
            Tau = made.Tau,
            Regions =
            [
                .. from region in made.Settings.GetValueOrDefault(Regions)?.Split(';') ?? []
                   select Array.ConvertAll(region.Split(','), draw => double.Parse(draw, CultureInfo.InvariantCulture)),
            ],
        };
    }

    public static Setting OfRounds(int rounds) => new(Rounds, Invariant($"{rounds}"));

    public static IEnumerable<Setting> OfSample(Plan plan) =>
        [new(Kind, "sample"), new(GivenPlan, $"{plan} ({Checksum.Of(StoredPlan.TextOf(plan))})")];

    public static IEnumerable<Setting> OfStudy(
        IEnumerable<double> references, IReadOnlyList<StudyCase> cases, int replications, Constants? constants) =>
    [
        new(Kind, "study"),
        new("references", string.Join(", ", references.Select(value => Invariant($"{value}")))),
        new("replications", Invariant($"{replications}")),
        Of(constants),
        new("cases", string.Join(", ", cases.Select(one => one.Name))),
        .. cases.SelectMany((one, at) => Of(one.Options, one.OwnMethod).Prepend(Of(one.Goal))
            .Select(setting => setting with { Name = $"case {at + 1}'s {setting.Name}" })),
    ];

    public static string Spelling(Target target) => target switch
    {
        CombinedTarget =>
            $"({string.Join(" + ", target.Terms.Select(term => Invariant($"{term.Factor} {Spelling(term.Target)}")))})",
        { Joint: { } joint } => $"joint {target.Name} {Probe(joint)}",
        { Function: { } f } => $"{target.Name} {Probe(f, ProbedLosses())}",
        _ => Invariant($"{target.Name} {target.At}"),
    };

    /// <summary>
    /// Hashes a function's values, which stand for it as it can't be stored.
    /// They are rounded to ten digits, on which platforms agree.
    /// </summary>
    public static StableHash Probe(Func<double, double> f, IEnumerable<double> losses) =>
        losses.Aggregate(default(StableHash), (hash, loss) => hash.With(ValueOf(f, loss)));

    /// <summary>
    /// Hashes a user's function of the loss on a finer grid, of 1,024 points to an octave. Platforms may disagree on so many
    /// values, so this hash serves only to break a tie.
    /// </summary>
    public static string? FineProbe(Target target) => target is { Function: { } f, Joint: null } && target != Target.Mean
        ? ProbedLosses(1024).Aggregate(
            default(StableHash), (hash, loss) => hash.With(BitConverter.SingleToUInt32Bits((float)(Tried(f, loss) ?? 0))))
            .ToString()
        : null;

    /// <summary>
    /// Describes each given setting that differs from the stored one, except those that only follow from another difference.
    /// </summary>
    public static string[] Differences(IReadOnlyDictionary<string, string> stored, IEnumerable<Setting> given)
    {
        Setting[] changed = [.. given.Where(one => stored.GetValueOrDefault(one.Name, None) != one.Value)];
        var whole = changed.Where(one => one.Name is Kind or "model" or "cases").Take(1).ToArray();
        var explained = changed.Any(one => one.Name == Worker || one.Name.StartsWith("parameter ", StringComparison.Ordinal));
        return
        [
            .. from one in whole.Length > 0 ? whole : changed
               where !(explained && one.Name == Fingerprint)
               select Difference(one, stored.GetValueOrDefault(one.Name, None)),
        ];
    }

    public static Setting Of(Goal? goal) => new("goal", goal switch
    {
        { IsBudget: true } => Invariant($"budget {goal.Cost}"),
        { Cost: { } cost } => Invariant($"rmse {goal.ErrorText} within {cost}"),
        not null => $"rmse {goal.ErrorText}",
        _ => "default",
    });

    /// <summary>
    /// Describes one difference. A worker's arguments may be secret, so neither its command nor a fingerprint, which holds that
    /// command, is quoted.
    /// </summary>
    private static string Difference(Setting given, string stored) => given.Name switch
    {
        Worker when stored == None => "no worker",
        Worker => $"another worker command, which its {JobDirectory.FileName} holds",
        Fingerprint => $"another {Fingerprint}, as the model, its table or a worker's greeting has changed",
        _ => $"{given.Name} '{stored}', not '{given.Value}'",
    };

    private static IEnumerable<Setting> Of(ModelLabels labels) =>
        from list in new[] { (Setting: "outputs", Names: labels.Outputs), (Setting: "factors", Names: labels.Factors) }
        select new Setting(list.Setting, list.Names.IsEmpty ? None : $"[{string.Join(", ", list.Names)}]");

    /// <summary>
    /// Hashes a function of several outputs. A target is spelt without its model, so the number of outputs is unknown. The
    /// function is therefore tried on points of many lengths, at sizes from a thousandth to a billion.
    /// </summary>
    private static StableHash Probe(Func<double[], double> joint)
    {
        var points =
            from length in Enumerable.Range(1, 16).Append(ModelLabels.MostOutputs)
            from size in Enumerable.Range(-10, 40)
            let numbers = default(KeyedNumbers).For(length).For(size)
            let least = int.IsEvenInteger(size) ? 0 : -0.5
            select Enumerable.Range(0, length).Select(at => Math.ScaleB(least + numbers.Uniform(at), size)).ToArray();
        return points.Aggregate(default(StableHash), (hash, point) => hash.With(ValueOf(joint, point)));
    }

    private static Setting Of(Constants? given) => new("constants", given is null ? None : Invariant(
        $"c1 {given.C1}, v1 {given.V1}, sigma2 {given.Sigma2}, growth {given.Growth}, alpha {given.Alpha}, beta {given.Beta}"));

    private static IEnumerable<Setting> Of(PlanOptions options, IMethod? own) =>
    [
        new(OwnMethod, own is null ? None : $"[{own.Name}]"),
        new(Regions, string.Join("; ", options.Regions.Select(Checks.Spelt).DefaultIfEmpty(None))),
        new("method", options.Method.Word()),
        new("planner", options.Planner?.Word() ?? "default"),
        new("k-min", Invariant($"{options.KMin}")),
        new("differences", options.Differences.Word()),
        new("inner", options.Inner.Word()),
        new("tau", Invariant($"{options.Tau}")),
    ];

    /// <summary>The losses at which a function is probed: from a millionth to a trillion, on both sides of 0.</summary>
    private static IEnumerable<double> ProbedLosses(int inOctave = 16) => Enumerable.Range(0, 60 * inOctave)
        .Select(step => Math.ScaleB(1 + ((double)(step % inOctave) / inOctave), (step / inOctave) - 20))
        .SelectMany(size => new[] { size, -size }).Append(0);

    private static string ValueOf<T>(Func<T, double> f, T loss) =>
        Tried(f, loss)?.ToString("E9", CultureInfo.InvariantCulture) ?? None;

    private static double? Tried<T>(Func<T, double> f, T loss)
    {
        try
        {
            return f(loss);
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            // The model may never give such a loss.
            return null;
        }
    }
}
