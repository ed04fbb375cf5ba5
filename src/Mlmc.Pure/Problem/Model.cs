namespace Mlmc;

/// <summary>
/// A loss that is an expectation over inner paths, given an outer scenario. Make one with <c>NestedModel.Create</c>,
/// <c>ScalarModel.Create</c>, <c>BlockModel.Create</c> or <c>WorkerModel.Create</c>.
/// </summary>
public abstract class Model
{
    private protected Model(string name, ImmutableSortedDictionary<string, double>? parameters = null)
    {
        Name = name;
        Parameters = parameters ?? ImmutableSortedDictionary.Create<string, double>(StringComparer.Ordinal);
    }

    /// <summary>What reports and jobs call the model.</summary>
    public string Name { get; }

    /// <summary>A built-in model's parameters, by name. Other models have none.</summary>
    public ImmutableSortedDictionary<string, double> Parameters { get; }

    /// <summary>The outer scenarios, where they are fixed.</summary>
    internal ScenarioTable? Table { get; init; }

    /// <summary>The place of the one output that is the loss, if the others are left out.</summary>
    internal int? Output { get; private set; }

    /// <summary>The model's name.</summary>
    public override string ToString() => Name;

    internal Model OnlyOutput(int output)
    {
        var copy = (Model)MemberwiseClone();
        copy.Output = output;
        return copy;
    }
}
