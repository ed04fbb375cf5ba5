using System.Text.Json;
using Mlmc.Methods;
using Mlmc.Methods.Proxy;
using Mlmc.Reading.Formats;
using Mlmc.Results;
using Mlmc.Storage;

namespace Mlmc.Exchange;

/// <summary>
/// A batch's directory. The subdirectory "state" holds the store and the table, "accepted" holds copies of the results files, and
/// the orders lie beside those two.
/// </summary>
/// <param name="Root">The directory's path, as the user gave it.</param>
/// <param name="Table">The scenarios.</param>
/// <param name="Folder">The store's files.</param>
/// <param name="Manifest">What the batch was started with.</param>
internal sealed record BatchDirectory(string Root, ScenarioTable Table, Folder Folder, Manifest Manifest)
    : Store(Folder, Manifest)
{
    private const string StateName = "state", AcceptedName = "accepted", ManifestFile = "batch.json";

    /// <summary>What the user should know of the files, such as that one was moved aside.</summary>
    public List<string> Notices { get; } = [];

    /// <summary>The problem that the batch was started for, before any refinement.</summary>
    public TableProblem Problem { get; } =
        new(Table, Manifest.Objective.ToObjective(), BatchSettings.RoundsOf(Manifest), Manifest.Tau, Manifest.Seed)
        {
            SharedPaths = BatchSettings.SharedPathsOf(Manifest),
        };

    /// <summary>The variants' names, with the base first. It is empty unless the batch compares variants.</summary>
    public ImmutableArray<string> Variants { get; } = BatchSettings.VariantsOf(Manifest);

    /// <summary>Whether an order gives each row a seed. Otherwise it gives each a range of the engine's shared paths.</summary>
    public bool IsSeeded => Problem.SharedPaths is null;

    public bool HasStandalone => Problem.Objective.Targets.Any(one => one.HasStandalone);

    /// <summary>The batch's state before any results.</summary>
    public BatchState Start => new(new RunState(Setup).Asking(Problem.Objective), HasVariants: !Variants.IsEmpty);

    protected override string MadeWith => $"The batch in '{Root}' was started with";

    private RunSetup Setup => new(Table.Name, Problem.Seed)
    {
        Options = new() { Tau = Problem.Tau },
        Table = Table,
        Rounds = Problem.Rounds,
        SharedPaths = Problem.SharedPaths,
    };

    /// <summary>Starts a batch in a new or an empty directory, or opens the same batch.</summary>
    /// <param name="path">The directory.</param>
    /// <param name="table">The scenarios.</param>
    /// <param name="wanted">The settings.</param>
    /// <param name="hasSeed">Whether the user gave the seed, which must then match a stored one.</param>
    public static BatchDirectory Enter(string path, ScenarioTable table, Manifest wanted, bool hasSeed)
    {
        var state = StateIn(path);
        if (!File.Exists(state.PathOf(ManifestFile)))
        {
            // A start that was killed may have left the table's files, but no step.
            if (!IsVacant(path, file => file.DirectoryName == state.Directory && file.Extension == ".bin" && !IsStep(file.Name)))
                throw Refusal(path, "holds files that aren't a batch's: give a new or an empty directory");
            Directory.CreateDirectory(state.Directory);
            var owned = state with { Owner = BatchSettings.TableOf(wanted) };
            StoredTable.Write((name, content) => owned.Write(name, content), table);
            state.WriteJson(ManifestFile, wanted.Text(), replace: false);
        }

        // It is read back even when new, as another process may have come first.
        var (folder, manifest) = Find(path);
        BatchDirectory batch = new(path, table, folder, manifest);
        var given = wanted.Settings.Where(one => hasSeed || one.Key != "seed").Select(one => new Setting(one.Key, one.Value));
        batch.Demand(given.UnionBy(wanted.Objective.Settings, one => one.Name));
        return batch;
    }

    /// <exception cref="InvalidInputException">There is no batch.</exception>
    /// <exception cref="RunFailedException">The batch's files are damaged.</exception>
    public static BatchDirectory Open(string path)
    {
        var (folder, manifest) = Find(path);
        return new(path, StoredTable.Read((folder with { Owner = BatchSettings.TableOf(manifest) }).Demand), folder, manifest);
    }

    public string PathOf(string name) => Path.Combine(Root, name);

    public BatchHistory History() => Steps().Aggregate(BatchHistory.Empty, (history, step) => history.After(step));

    /// <summary>Keeps a copy of a file under its checksum, which is checked again on the way.</summary>
    public void Keep(string path, AcceptedFile file)
    {
        var folder = Directory.CreateDirectory(Path.Combine(FullPath(Root), AcceptedName));
        void Copy(Stream copy)
        {
            if (FileChecksum.Of(path, copy) != file.Sha256)
                throw new InvalidInputException(
                    $"'{path}' changed while it was read. Give it again once the engine has finished.");
        }

        OwnFile.Write(Path.Combine(folder.FullName, file.Sha256[..16] + Path.GetExtension(file.Name)), Copy, Notices.Add);
    }

    private static Folder StateIn(string path) => new(Path.Combine(FullPath(path), StateName));

    /// <summary>Reads the manifest. The folder's owner is the checksum of the manifest's text, which stamps the steps.</summary>
    private static (Folder Folder, Manifest Manifest) Find(string path) => StateIn(path).ReadJson(ManifestFile) switch
    {
        (FileState.Missing, _) => throw new InvalidInputException($"There is no batch in '{path}': start one first."),
        (FileState.Good, var json) => (
            StateIn(path) with { Owner = Checksum.Of(json.GetRawText()) },
            json.GetProperty("batchFormat").GetInt32() switch
            {
                1 => json.Deserialize(StoredJson.Default.BatchFormatOne)!.ToManifest(),
                BatchSettings.Format => Manifest.Read(json),
                _ => throw new InvalidInputException($"The batch in '{path}' has a later format: use a later version."),
            }),
        _ => throw StateIn(path).Lost(ManifestFile),
    };
}
