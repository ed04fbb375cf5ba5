namespace Mlmc.Problem;

/// <summary>The names that a model gives to its outputs and to its scenario's factors. Either list may be empty.</summary>
internal sealed record ModelLabels(ImmutableArray<string> Outputs, ImmutableArray<string> Factors)
{
    /// <summary>
    /// A kept scenario holds two numbers for each output and one for each factor, so these limits bound the memory.
    /// </summary>
    public const int MostOutputs = 256, MostFactors = 512;

    public static ModelLabels None { get; } = new([], []);

    /// <summary>A model that names no outputs has one.</summary>
    public int OutputCount => Math.Max(1, Outputs.Length);

    /// <summary>The names of a model's outputs, as a caller gave them.</summary>
    /// <exception cref="InvalidInputException">There are none or too many, or one is blank or repeated.</exception>
    public static ImmutableArray<string> OfOutputs(IEnumerable<string> outputs)
    {
        var names = Checks.Listed(outputs);
        if (names.IsEmpty) Checks.Demand(new Fault("outputs", "", "is empty: give at least one"));
        Checks.Demand([.. new ModelLabels(names, []).Faults()]);
        return names;
    }

    public static InvalidInputException OtherOutputCount(int returned, int named) =>
        new($"The model's inner function returned {returned} output(s), but {named} are named.");

    public static InvalidInputException FactorInPath(string name) =>
        new($"The factor '{name}' is named in the inner function. Factors describe the scenario: name it in the outer one.");

    public IEnumerable<Fault> Faults() =>
        [.. Faults("outputs", Outputs, MostOutputs), .. Faults("factors", Factors, MostFactors)];

    public bool Equals(ModelLabels? other) =>
        other is not null && Outputs.SequenceEqual(other.Outputs) && Factors.SequenceEqual(other.Factors);

    public override int GetHashCode() => Outputs.Length;

    private static IEnumerable<Fault> Faults(string setting, ImmutableArray<string> names, int most) =>
    [
        .. Checks.Require(names.Length <= most, setting, names.Length, $"at most {most} names"),
        .. names.Where(string.IsNullOrWhiteSpace).Take(1).Select(name => new Fault(setting, name, "has a blank name")),
        .. names.CountBy(name => name).Where(one => one.Value > 1).Select(one => new Fault(setting, one.Key, "is named twice")),
    ];
}
