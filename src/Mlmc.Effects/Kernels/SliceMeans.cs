namespace Mlmc.Kernels;

/// <summary>The means of some consecutive scenarios of a request, by output, then slice, then scenario.</summary>
internal readonly record struct SliceMeans(double[] Means, int Slices, int FirstScenario, int Scenarios)
{
    public Span<double> From(int output, int slice, int scenario) =>
        Means.AsSpan((((output * Slices) + slice) * Scenarios) + scenario - FirstScenario);
}
