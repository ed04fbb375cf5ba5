using Mlmc.Kernels;
using Mlmc.Problem;

namespace Mlmc;

/// <summary>
/// A model written with plain doubles, for code that branches, loops a random number of times or calls other libraries.
/// A <see cref="NestedModel"/> is several times faster.
/// </summary>
public sealed class ScalarModel : Model
{
    private ScalarModel(string name, Func<ScenarioStates> newStates)
        : base(name) => NewStates = newStates;

    internal Func<ScenarioStates> NewStates { get; }

    /// <summary>The outputs' names, if they have any.</summary>
    internal ImmutableArray<string> Outputs { get; private init; } = [];

    /// <summary>
    /// Makes the model whose loss is the expectation of <paramref name="inner"/>, given the scenario. Both functions are called
    /// from several threads at once, and must take all their randomness from the draw that they are given.
    /// </summary>
    /// <typeparam name="T">Whatever describes a scenario.</typeparam>
    /// <param name="outer">Draws a scenario. It may be called more than once for the same one, with the same draws.</param>
    /// <param name="inner">Draws one path in that scenario, and returns its loss. It must leave the scenario as it was.</param>
    /// <param name="name">What reports call the model.</param>
    public static ScalarModel Create<T>(Func<ScalarDraw, T> outer, Func<T, ScalarDraw, double> inner, string name = "model")
    {
        ArgumentNullException.ThrowIfNull(outer);
        ArgumentNullException.ThrowIfNull(inner);
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        return new ScalarModel(name, () => new OneOutputStates<T>(outer, inner));
    }

    /// <summary>Makes a model whose loss is the sum of several outputs. A VaR or an ES then has their contributions.</summary>
    /// <typeparam name="T">Whatever describes a scenario.</typeparam>
    /// <param name="outer">Draws a scenario, as for <see cref="Create"/>.</param>
    /// <param name="inner">Draws one path in that scenario, and returns each output's loss.</param>
    /// <param name="outputs">The outputs' names, in the order in which the function returns them.</param>
    /// <param name="name">What reports call the model.</param>
    /// <exception cref="InvalidInputException">There are no names, or one is blank or repeated.</exception>
    public static ScalarModel CreateMany<T>(
        Func<ScalarDraw, T> outer,
        Func<T, ScalarDraw, IReadOnlyList<double>> inner,
        IEnumerable<string> outputs,
        string name = "model")
    {
        ArgumentNullException.ThrowIfNull(outer);
        ArgumentNullException.ThrowIfNull(inner);
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        var names = ModelLabels.OfOutputs(outputs);
        return new(name, () => new ManyOutputStates<T>(outer, inner, names.Length)) { Outputs = names };
    }

    /// <summary>Makes a model whose scenarios are the rows of a table. It runs by <see cref="Method.Proxy"/>.</summary>
    /// <param name="table">The scenarios.</param>
    /// <param name="inner">Draws one path in a row, and returns its loss. Several threads call it at once.</param>
    /// <param name="name">What reports call the model.</param>
    public static ScalarModel OnTable(
        ScenarioTable table, Func<TableRow<double>, ScalarDraw, double> inner, string name = "model") =>
        Create(RowOf(table), inner, name).On(table);

    /// <summary>Makes a model on a table whose loss is the sum of several outputs.</summary>
    /// <param name="table">The scenarios.</param>
    /// <param name="inner">Draws one path in a row, and returns each output's loss. Several threads call it at once.</param>
    /// <param name="outputs">The outputs' names, in the order in which the function returns them.</param>
    /// <param name="name">What reports call the model.</param>
    /// <exception cref="InvalidInputException">There are no names, or one is blank or repeated.</exception>
    public static ScalarModel ManyOnTable(
        ScenarioTable table,
        Func<TableRow<double>, ScalarDraw, IReadOnlyList<double>> inner,
        IEnumerable<string> outputs,
        string name = "model") => CreateMany(RowOf(table), inner, outputs, name).On(table);

    /// <summary>
    /// The sampler passes the row's number in place of an outer normal. <see cref="ScalarProbe"/> passes true normals, whose
    /// sizes are valid row numbers too.
    /// </summary>
    private static Func<ScalarDraw, TableRow<double>> RowOf(ScenarioTable table)
    {
        ArgumentNullException.ThrowIfNull(table);
        TableRow<double> RowAt(int row) => new(table, Array.ConvertAll(table.Columns, column => column[row]));
        return draw => RowAt((int)Math.Abs(draw.Normal()));
    }

    private ScalarModel On(ScenarioTable table) => new(Name, NewStates) { Table = table, Outputs = Outputs };
}
