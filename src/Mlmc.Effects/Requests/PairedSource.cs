using Mlmc.Numerics;
using Mlmc.Problem;
using Mlmc.Proposals;

namespace Mlmc.Requests;

/// <summary>Several versions of a model, which all get the same request. Each one's loss is an output.</summary>
/// <param name="versions">
/// A version that needs fewer outer normals reads the first ones. The caller disposes the versions.
/// </param>
/// <param name="mixtureFor">
/// Gives the importance-sampling mixture for paths with some number of draws, or null for plain paths.
/// </param>
internal sealed class PairedSource(ISource[] versions, Func<int, PathMixture?> mixtureFor) : ISource
{
    private readonly PathMixture?[] mixtures = Array.ConvertAll(versions, version => mixtureFor(version.PathDimension));

    public string Name => versions[0].Name;

    public string Fingerprint => string.Join("; ", versions.Select(version => version.Fingerprint));

    public int OuterDimension { get; } = versions.Max(version => version.OuterDimension);

    public ModelLabels Labels { get; } = new([.. versions.Select((_, at) => $"version {at + 1}")], []);

    public bool IsExternal { get; } = versions.Any(version => version.IsExternal);

    public long MaxPathsPerCall => versions.Min(version => version.MaxPathsPerCall);

    public double[] Sample(InnerRequest request, CancellationToken cancellation)
    {
        var size = request.Blocks * request.Scenarios;
        var losses = new double[versions.Length * size];
        foreach (var (at, version) in versions.Index())
        {
            var outer = request.Outer[..(version.OuterDimension * request.Scenarios)];
            var means = version.Sample(request with { Outer = outer, Mixture = mixtures[at] }, cancellation);
            for (var output = 0; output < version.Labels.OutputCount; output++)
                Vectors.AddScaled(losses.AsSpan(at * size, size), 1, means.AsSpan(output * size, size));
        }

        return losses;
    }

    public void Dispose()
    {
    }
}
