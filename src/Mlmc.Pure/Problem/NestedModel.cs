using Mlmc.Problem;

namespace Mlmc;

/// <summary>A model written with <see cref="Real"/>s. Its functions run once, and are compiled to vector code.</summary>
public sealed class NestedModel : Model
{
    private readonly Lazy<Tape> tape;

    internal NestedModel(string name, ImmutableSortedDictionary<string, double>? parameters, Lazy<Tape> tape)
        : base(name, parameters) => this.tape = tape;

    internal Tape Tape => tape.Value;

    /// <summary>Makes the model whose loss is the expectation of <paramref name="inner"/>, given the scenario.</summary>
    /// <typeparam name="T">
    /// The scenario: anything that holds <see cref="Real"/>s, such as one of them, a tuple, a record or an array.
    /// </typeparam>
    /// <param name="outer">Draws a scenario.</param>
    /// <param name="inner">Draws one path in that scenario, and returns its loss.</param>
    /// <param name="name">What reports call the model.</param>
    /// <exception cref="InvalidInputException">The model is too large, or uses another model's Real or draw.</exception>
    public static NestedModel Create<T>(Func<Draw, T> outer, Func<T, Draw, Real> inner, string name = "model")
    {
        ArgumentNullException.ThrowIfNull(outer);
        ArgumentNullException.ThrowIfNull(inner);
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        return new NestedModel(name, null, new Lazy<Tape>(Tracer.Trace(outer, (scenario, draw) => [inner(scenario, draw)])));
    }

    /// <summary>
    /// Makes a model whose loss is the sum of several outputs. A VaR or an ES then has each output's contribution.
    /// </summary>
    /// <typeparam name="T">The scenario: anything that holds <see cref="Real"/>s.</typeparam>
    /// <param name="outer">Draws a scenario.</param>
    /// <param name="inner">Draws one path in that scenario, and returns each output's loss.</param>
    /// <param name="outputs">The outputs' names, in the order in which <paramref name="inner"/> returns them.</param>
    /// <param name="name">What reports call the model.</param>
    /// <exception cref="InvalidInputException">As for <see cref="Create"/>, or the names don't fit the outputs.</exception>
    public static NestedModel CreateMany<T>(
        Func<Draw, T> outer, Func<T, Draw, IReadOnlyList<Real>> inner, IEnumerable<string> outputs, string name = "model")
    {
        ArgumentNullException.ThrowIfNull(outer);
        ArgumentNullException.ThrowIfNull(inner);
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        var names = ModelLabels.OfOutputs(outputs);
        var traced = Tracer.Trace(outer, (scenario, draw) => inner(scenario, draw) ?? []);
        return traced.Outputs.Length == names.Length
            ? new(name, null, new Lazy<Tape>(traced with { Labels = traced.Labels with { Outputs = names } }))
            : throw ModelLabels.OtherOutputCount(traced.Outputs.Length, names.Length);
    }

    /// <summary>Makes a model whose scenarios are the rows of a table. It runs by <see cref="Method.Proxy"/>.</summary>
    /// <param name="table">The scenarios.</param>
    /// <param name="inner">Draws one path in a row, and returns its loss.</param>
    /// <param name="name">What reports call the model.</param>
    /// <exception cref="InvalidInputException">The model is too large, or reads a factor that the table lacks.</exception>
    public static NestedModel OnTable(ScenarioTable table, Func<TableRow<Real>, Draw, Real> inner, string name = "model") =>
        new(name, null, Create(RowOf(table), inner, name).tape) { Table = table };

    /// <summary>Makes a model on a table whose loss is the sum of several outputs.</summary>
    /// <param name="table">The scenarios.</param>
    /// <param name="inner">Draws one path in a row, and returns each output's loss.</param>
    /// <param name="outputs">The outputs' names, in the order in which <paramref name="inner"/> returns them.</param>
    /// <param name="name">What reports call the model.</param>
    /// <exception cref="InvalidInputException">As for <see cref="OnTable"/>, or the names don't fit the outputs.</exception>
    public static NestedModel ManyOnTable(
        ScenarioTable table,
        Func<TableRow<Real>, Draw, IReadOnlyList<Real>> inner,
        IEnumerable<string> outputs,
        string name = "model") => new(name, null, CreateMany(RowOf(table), inner, outputs, name).tape) { Table = table };

    /// <summary>The sampler puts a row's factors where the outer normals would be.</summary>
    private static Func<Draw, TableRow<Real>> RowOf(ScenarioTable table)
    {
        ArgumentNullException.ThrowIfNull(table);
        return draw => new(table, [.. table.Factors.Select(_ => draw.Normal())]);
    }
}
