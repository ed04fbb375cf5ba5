namespace Mlmc;

/// <summary>A setting, a model or a file can't be used as it was given. The message says what is allowed.</summary>
public sealed class InvalidInputException : ArgumentException
{
    internal InvalidInputException(string message, Exception? cause = null)
        : base(message, cause) => Faults = [];

    internal InvalidInputException(params ImmutableArray<Fault> faults)
        : base(string.Join(" ", faults)) => Faults = faults;

    /// <summary>The settings at fault, if any, each in its parts. The message joins their sentences.</summary>
    public ImmutableArray<Fault> Faults { get; }
}

/// <summary>The input was valid, but the run could not finish: a model, a worker or the disk failed.</summary>
public sealed class RunFailedException : Exception
{
    internal RunFailedException(string message, Exception? cause = null)
        : base(message, cause)
    {
    }
}
