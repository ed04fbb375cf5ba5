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
    /// <typeparam name="T">Anything that holds <see cref="Real"/>s: one of them, a tuple, a record or an array.</typeparam>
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

    /// <summary>Makes a model whose scenarios are the rows of a table. It runs by <see cref="Method.Proxy"/>.</summary>
    /// <param name="table">The scenarios.</param>
    /// <param name="inner">Draws one path in a row, and returns its loss.</param>
    /// <param name="name">What reports call the model.</param>
    /// <exception cref="InvalidInputException">The model is too large, or reads a factor that the table lacks.</exception>
    public static NestedModel OnTable(ScenarioTable table, Func<TableRow<Real>, Draw, Real> inner, string name = "model")
    {
        ArgumentNullException.ThrowIfNull(table);

        // The sampler puts a row's factors where the outer normals would be.
        var traced = Create(draw => new TableRow<Real>(table, [.. table.Factors.Select(_ => draw.Normal())]), inner, name);
        return new(name, null, traced.tape) { Table = table };
    }
}
