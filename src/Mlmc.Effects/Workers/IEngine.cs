using Mlmc.Requests;

namespace Mlmc.Workers;

/// <summary>A source whose paths the user's own code draws, and which must therefore pass a <see cref="WorkerCheck"/>.</summary>
internal interface IEngine : ISource
{
    /// <summary>The words that name the engine at the start of a message.</summary>
    string Subject { get; }

    /// <summary>The means of the loss alone, laid out as the first output of <see cref="ISource.Sample"/> is.</summary>
    double[] Means(InnerRequest request, CancellationToken cancellation);
}
