using Mlmc.Compilation;

namespace Mlmc.Kernels;

/// <summary>A scalar model's functions and a row of its scenarios, with their type hidden.</summary>
internal abstract class ScenarioStates
{
    public abstract void DrawScenario(int index, ScalarDraw draw);

    public abstract double DrawPath(int index, ScalarDraw draw);
}

internal sealed class TypedScenarioStates<T>(Func<ScalarDraw, T> outer, Func<T, ScalarDraw, double> inner) : ScenarioStates
{
    private readonly T[] states = new T[Routine.Lanes];

    public override void DrawScenario(int index, ScalarDraw draw) => states[index] = outer(draw);

    public override double DrawPath(int index, ScalarDraw draw) => inner(states[index], draw);
}
