using Mlmc.Problem;

namespace Mlmc.Requests;

/// <summary>A model that is ready to be sampled, from several threads at once.</summary>
internal interface ISource : IDisposable
{
    /// <summary>What results call the model.</summary>
    string Name { get; }

    /// <summary>Changes when the model does, as far as that can be seen. It is the same in every process.</summary>
    string Fingerprint { get; }

    /// <summary>How many standard normals make a scenario.</summary>
    int OuterDimension { get; }

    /// <summary>How many of a path's draws a request can shift or set.</summary>
    int PathDimension => 0;

    /// <summary>The names of its outputs and factors.</summary>
    ModelLabels Labels => ModelLabels.None;

    /// <summary>
    /// Whether the user's own code draws the paths. Calls are then dear, blocks must be equal, and Sobol points can't be used.
    /// </summary>
    bool IsExternal { get; }

    /// <summary>The most paths that one call should ask for. A larger request is still answered.</summary>
    long MaxPathsPerCall { get; }

    /// <summary>
    /// Returns finite means, with output k of block b of scenario i at (k × Blocks + b) × Scenarios + i. Each named factor
    /// follows, with its value in every scenario.
    /// </summary>
    /// <exception cref="RunFailedException">The model threw, or a path was not finite.</exception>
    double[] Sample(InnerRequest request, CancellationToken cancellation);

    /// <summary>Sends a worker's next request to a new process. No request may be under way.</summary>
    void Restart() { }

    /// <summary>Makes a worker usable again after a failure. No request may be under way.</summary>
    void Recover() { }
}
