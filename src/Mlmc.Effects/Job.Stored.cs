using Mlmc.Workers;

namespace Mlmc;

// What a job's directory says of it, for a program that didn't prepare it.
public sealed partial class Job
{
    /// <summary>The absolute path of the job's directory.</summary>
    public string Directory => Home.Folder.Directory;

    /// <summary>The seed that repeats the job.</summary>
    public long Seed => Home.Manifest.Seed;

    /// <summary>The plan that the shards sample. If the job has several plans, this is the last.</summary>
    public Plan Plan => Stages[^1].Frozen.Plan;

    /// <summary>Whether the job has been refined since it was first prepared.</summary>
    public bool IsRefined => Objectives.Length > 1;

    /// <summary>The <see cref="RunOptions.Command"/> that the job was last prepared with, which may be empty.</summary>
    public ImmutableArray<string> Command =>
        [.. Home.Refinements.ElementAtOrDefault(Objectives.Length - 2)?.Command ?? Home.Manifest.Command];

    internal BuiltInModel? BuiltIn =>
        Home.Manifest is { Parameters.Count: > 0 } made ? BuiltInModel.Create(made.Model, made.Parameters) : null;

    /// <summary>
    /// The job's worker or built-in model, for <see cref="RunShard"/>. A shard runs the worker's stored command.
    /// </summary>
    /// <exception cref="InvalidInputException">The model is a C# program's own, which can't be stored.</exception>
    public Model LoadModel() => (Model?)Home.Manifest.Worker?.Model() ?? BuiltIn?.Model ?? throw new InvalidInputException(
        $"The model '{Home.Manifest.Model}' belongs to the C# program that prepared this job: run its shards from there.");

    /// <summary>
    /// Why the job's worker can't start from here as it did when the job was prepared, or null if no reason is found.
    /// </summary>
    public string? WorkerTrouble()
    {
        const string Advice = "If it has moved, give the same 'mlmc prepare' again from its new place, which keeps all the work.";
        if (Home.Manifest.Worker is not { } worker) return null;
        if (!System.IO.Directory.Exists(worker.Directory))
            return $"The job's worker starts in '{worker.Directory}', and there is no such directory. {Advice}";

        // As a last resort, .NET would start a program of that name from the directory that we are in.
        var program = CommandWords.Split(worker.Command, OperatingSystem.IsWindows())[0];
        return ProgramSearch.OfProcess().Find(program, worker.Directory) == program && !Path.IsPathRooted(program)
            && (File.Exists(program) || File.Exists($"{program}.exe"))
                ? $"The job's worker '{program}' is neither in '{worker.Directory}' nor on the PATH. {Advice}"
                : null;
    }

    /// <summary>
    /// Deletes the half-written files that killed processes left, and makes the files that hold a worker's arguments private.
    /// Preparing, running a shard and submitting do this too, but merging doesn't.
    /// </summary>
    /// <param name="notice">Told of a file that can't be made private.</param>
    public void Tidy(Action<string>? notice = null) => Home.Telling(notice ?? (_ => { })).Tidy();
}
