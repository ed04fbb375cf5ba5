using Mlmc.Workers;

namespace Mlmc;

/// <summary>A model whose paths are drawn by another program, which reads and writes one JSON object a line.</summary>
public sealed class WorkerModel : Model
{
    internal static readonly TimeSpan DefaultTimeout = TimeSpan.FromMinutes(10);

    private const int MostRetries = 1000;

    private WorkerModel(string command, TimeSpan timeout, string directory)
        : base("worker")
    {
        Command = command;
        Words = CommandWords.Split(command, OperatingSystem.IsWindows());
        Timeout = timeout;
        Directory = directory;
    }

    /// <summary>The program and its arguments, as they were given.</summary>
    public string Command { get; }

    /// <summary>How long a worker may take over its greeting, and over each reply.</summary>
    public TimeSpan Timeout { get; }

    /// <summary>The absolute path of the directory that workers start in.</summary>
    public string Directory { get; }

    /// <summary>How many times a request is repeated, each time by a new process, if its worker dies. The default is 0.</summary>
    public int Retries { get; private init; }

    internal ImmutableArray<string> Words { get; }

    /// <summary>Describes a worker. Nothing starts until the model is sampled, and then each thread gets a process.</summary>
    /// <param name="command">The program and its arguments. Quotes group words as in a shell, but no shell runs it.</param>
    /// <param name="timeout">How long to wait for the greeting, and for each reply. The default is ten minutes.</param>
    /// <param name="directory">Where workers start. The default is the current directory.</param>
    /// <exception cref="InvalidInputException">
    /// The command is empty or leaves a quote open, the timeout isn't positive, or the directory is no path.
    /// </exception>
    public static WorkerModel Create(string command, TimeSpan? timeout = null, string? directory = null)
    {
        ArgumentNullException.ThrowIfNull(command);
        if (timeout <= TimeSpan.Zero)
            throw new InvalidInputException(Fault.Of("worker-timeout", timeout.Value.TotalSeconds, "more than 0 seconds"));
        if (directory is not null && (string.IsNullOrWhiteSpace(directory) || directory.Contains('\0')))
            throw new InvalidInputException(new Fault("worker", CommandWords.Shown(command), "needs a path for its directory"));
        return new(command, timeout ?? DefaultTimeout, Path.GetFullPath(directory ?? "."));
    }

    /// <summary>
    /// Makes a copy of this model whose worker is started again if it dies. The result has the bits of a run with no crash.
    /// </summary>
    /// <param name="retries">How many times one request may be repeated.</param>
    /// <exception cref="InvalidInputException">The number of retries is not from 0 to 1,000.</exception>
    public WorkerModel WithRetries(int retries) => retries is >= 0 and <= MostRetries
        ? new(Command, Timeout, Directory) { Retries = retries, Table = Table }
        : throw new InvalidInputException(Fault.Of("worker-retries", retries, $"a whole number from 0 to {MostRetries}"));

    /// <summary>
    /// Makes a copy of this model whose requests hold the factors and the names of a table's rows. It runs by
    /// <see cref="Method.Proxy"/>.
    /// </summary>
    public WorkerModel OnTable(ScenarioTable table) =>
        new(Command, Timeout, Directory) { Retries = Retries, Table = table ?? throw new ArgumentNullException(nameof(table)) };
}
