namespace Mlmc.Workers;

/// <summary>A worker exited, or closed its output, while a line was due. Only this failure is worth a retry.</summary>
internal sealed class WorkerDiedException(string message) : Exception(message);
