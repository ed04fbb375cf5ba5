using System.Globalization;
using Mlmc.Models;
using Mlmc.Problem;

namespace Mlmc;

/// <summary>A model that comes with the library, for trying methods out. Most have exact answers to check them by.</summary>
public sealed partial class BuiltInModel
{
    private static readonly Family[] Families =
    [
        LifeContract.Family, GaussianNoise.Family, QuadraticLoss.Family, LongPut.Family, MaturityGuarantee.Family, Insurer.Family,
    ];

    private readonly IDefinition definition;

    private BuiltInModel(Family family, ImmutableSortedDictionary<string, double> values, IDefinition definition)
    {
        this.definition = definition;
        Description = family.Description;
        Model = new NestedModel(family.Name, values, new Lazy<Tape>(() => definition.Simulation().Tape));
    }

    /// <summary>The names that <see cref="Create"/> accepts.</summary>
    public static ImmutableArray<string> Names { get; } = [.. Families.Select(family => family.Name)];

    /// <summary>The model to run. It carries the built-in model's name, and the value of every parameter.</summary>
    public NestedModel Model { get; }

    /// <summary>One sentence on what is modelled.</summary>
    public string Description { get; }

    /// <summary>The law of the loss, where it is known.</summary>
    internal ExactLaw? Law => field ??= definition.Law();

    /// <summary>Makes a built-in model.</summary>
    /// <param name="name">One of <see cref="Names"/>.</param>
    /// <param name="parameters">The parameters that differ from their defaults.</param>
    /// <exception cref="InvalidInputException">A name is unknown, or a value is out of range.</exception>
    public static BuiltInModel Create(string name, IReadOnlyDictionary<string, double>? parameters = null)
    {
        ArgumentNullException.ThrowIfNull(name);
        var family = Array.Find(Families, family => family.Name == name)
            ?? throw new InvalidInputException(
                new Fault("model", name, $"is unknown: it must be one of {string.Join(", ", Names)}"));

        var values = ImmutableSortedDictionary.CreateBuilder<string, double>(StringComparer.Ordinal);
        foreach (var parameter in family.Parameters)
            values[parameter.Name] = parameter.Default;

        var faults = new List<Fault>();
        foreach (var (key, value) in parameters ?? new Dictionary<string, double>())
        {
            var parameter = Array.Find(family.Parameters, parameter => parameter.Name == key);
            if (parameter is null)
                faults.Add(Refusal(key, value, $"the parameters of {name} are {string.Join(", ", values.Keys)}"));
            else if (!parameter.Allows(value))
                faults.Add(Refusal(key, value, $"{key} must be {parameter.Range}"));
            else
                values[key] = value;
        }

        var definition = family.Define(values);
        if (faults.Count == 0 && definition.Conflict is var (clashing, allowed))
            faults.Add(Refusal(clashing, values[clashing], $"{clashing} must be {allowed}"));
        return faults.Count == 0
            ? new BuiltInModel(family, values.ToImmutable(), definition)
            : throw new InvalidInputException([.. faults]);
    }

    private static Fault Refusal(string key, double value, string reason) =>
        new("set", string.Create(CultureInfo.InvariantCulture, $"{key}={value}"), $"is not allowed: {reason}");
}
