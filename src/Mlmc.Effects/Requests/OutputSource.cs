namespace Mlmc.Requests;

/// <summary>One output of a source, as a loss of its own.</summary>
/// <param name="whole">The source of all the outputs. It is disposed with this one.</param>
/// <param name="output">The output's place among them, from 0.</param>
internal sealed class OutputSource(ISource whole, int output) : ISource
{
    public string Name => whole.Name;

    public string Fingerprint => $"{whole.Fingerprint}; output {output}";

    public int OuterDimension => whole.OuterDimension;

    public int PathDimension => whole.PathDimension;

    public bool IsExternal => whole.IsExternal;

    public long MaxPathsPerCall => whole.MaxPathsPerCall;

    public double[] Sample(InnerRequest request, CancellationToken cancellation) =>
        whole.Sample(request, cancellation)
            .AsSpan(output * request.Blocks * request.Scenarios, request.Blocks * request.Scenarios)
            .ToArray();

    public void Restart() => whole.Restart();

    public void Recover() => whole.Recover();

    public void Dispose() => whole.Dispose();
}
