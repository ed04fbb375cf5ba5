using Mlmc.Compilation;
using Mlmc.Problem;

namespace Mlmc.Kernels;

/// <summary>A scalar model's functions and a row of its scenarios, with their type hidden.</summary>
internal abstract class ScenarioStates
{
    /// <summary>The last path's outputs after the first.</summary>
    public double[] FurtherOutputs { get; protected init; } = [];

    public abstract void DrawScenario(int index, ScalarDraw draw);

    /// <summary>Returns the path's first output.</summary>
    public abstract double DrawPath(int index, ScalarDraw draw);
}

internal abstract class ScenarioStates<T>(Func<ScalarDraw, T> outer) : ScenarioStates
{
    protected T[] States { get; } = new T[Routine.Lanes];

    public override void DrawScenario(int index, ScalarDraw draw) => States[index] = outer(draw);
}

internal sealed class OneOutputStates<T>(Func<ScalarDraw, T> outer, Func<T, ScalarDraw, double> inner) : ScenarioStates<T>(outer)
{
    public override double DrawPath(int index, ScalarDraw draw) => inner(States[index], draw);
}

internal sealed class ManyOutputStates<T> : ScenarioStates<T>
{
    private readonly Func<T, ScalarDraw, IReadOnlyList<double>> inner;

    public ManyOutputStates(Func<ScalarDraw, T> outer, Func<T, ScalarDraw, IReadOnlyList<double>> inner, int outputs)
        : base(outer) => (this.inner, FurtherOutputs) = (inner, new double[outputs - 1]);

    public override double DrawPath(int index, ScalarDraw draw)
    {
        var (outputs, further) = (inner(States[index], draw) ?? [], FurtherOutputs);
        if (outputs.Count != further.Length + 1) throw ModelLabels.OtherOutputCount(outputs.Count, further.Length + 1);
        for (var at = 0; at < further.Length; at++) further[at] = outputs[at + 1];
        return outputs[0];
    }
}
