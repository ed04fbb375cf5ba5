using System.Runtime.CompilerServices;
using Mlmc.Randomness;
using Mlmc.Requests;

namespace Mlmc.Kernels;

/// <summary>Probes a <see cref="ScalarModel"/>, once, and makes a source of samples of it.</summary>
internal static class ScalarSource
{
    private static readonly ConditionalWeakTable<ScalarModel, Lazy<ISource>> Sources = [];

    public static ISource For(ScalarModel model) => Sources.GetValue(model, key => new(() => Open(key))).Value;

    private static LaneSource Open(ScalarModel model)
    {
        var (dimension, draws, fingerprint, _) = ScalarProbe.Run(model);
        var labels = ScalarProbe.LabelsOf(model);
        ScalarRunner NewRunner() => new(model, labels, dimension, draws);
        return new LaneSource(model.Name, new(fingerprint), dimension, labels.OutputCount, NewRunner)
        {
            Labels = labels,
            PathDimension = PathDraws.SteeredAmong(draws),
        };
    }
}
