using Mlmc.Kernels;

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
        return new ScalarModel(name, () => new TypedScenarioStates<T>(outer, inner));
    }

    /// <summary>Makes a model whose scenarios are the rows of a table. It runs by <see cref="Method.Proxy"/>.</summary>
    /// <param name="table">The scenarios.</param>
    /// <param name="inner">Draws one path in a row, and returns its loss. Several threads call it at once.</param>
    /// <param name="name">What reports call the model.</param>
    public static ScalarModel OnTable(
        ScenarioTable table, Func<TableRow<double>, ScalarDraw, double> inner, string name = "model")
    {
        ArgumentNullException.ThrowIfNull(table);

        // The sampler puts the row's place where an outer normal would be. The probe's true normals then pick real rows too.
        TableRow<double> RowAt(int row) => new(table, Array.ConvertAll(table.Columns, column => column[row]));
        return new(name, Create(draw => RowAt((int)Math.Abs(draw.Normal())), inner, name).NewStates) { Table = table };
    }
}
