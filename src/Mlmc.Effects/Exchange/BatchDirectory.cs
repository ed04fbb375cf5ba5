using System.Text.Json;
using System.Text.Json.Nodes;
using Mlmc.Methods.Proxy;
using Mlmc.Reading.Formats;
using Mlmc.Storage;
using static System.FormattableString;
using static Mlmc.Storage.JsonFields;

namespace Mlmc.Exchange;

/// <summary>A batch's files. Nothing under state is ever replaced, so a kill leaves either the old state or the new.</summary>
/// <param name="Root">Its directory, as the user gave it.</param>
/// <param name="Problem">What it was started with.</param>
internal sealed record BatchDirectory(string Root, TableProblem Problem)
{
    private const string StateName = "state", AcceptedName = "accepted", SettingsFile = "batch.json";

    /// <summary>Format 2 adds the table's text and labels, each step's reading, and the step that takes results back.</summary>
    private const int Format = 2;

    /// <summary>What the user should know of the files, such as that one was moved aside.</summary>
    public List<string> Notices { get; } = [];

    private Folder Steps { get; init; } = StateIn(Root);

    /// <summary>Starts a batch in a new or an empty directory, or opens the same batch.</summary>
    /// <param name="path">The directory.</param>
    /// <param name="problem">What to estimate.</param>
    /// <param name="hasSeed">Whether its seed was given, and so must match a stored one.</param>
    public static BatchDirectory Enter(string path, TableProblem problem, bool hasSeed)
    {
        var (state, table) = (StateIn(path), StoredTable.ChecksumOf(problem.Table));
        if (!File.Exists(state.PathOf(SettingsFile)))
        {
            DemandVacant(path, state);
            StoredTable.Write(state with { Owner = table }, problem.Table);
            state.WriteJson(SettingsFile, Folder.Text(JsonOf(problem, table.State)), replace: false);
        }

        // It is read back even when new, as another process may have come first.
        var json = SettingsIn(path);
        var stored = ProblemOf(json, problem.Table);
        IEnumerable<Setting> SettingsOf(TableProblem one, ulong checksum) =>
        [
            new("table", $"{checksum:x16}"), Settings.Of(one.Targets), Settings.Of(one.Goal), Settings.OfRounds(one.Rounds),
            new("tau", Invariant($"{one.Tau}")), new("seed", Invariant($"{(hasSeed ? one : stored).Seed}")),
        ];
        var made = SettingsOf(stored, TableChecksum(json)).ToDictionary(one => one.Name, one => one.Value);
        return Settings.Differences(made, SettingsOf(problem, table.State)) is [_, ..] differences
            ? throw new InvalidInputException(
                $"The batch in '{path}' was started with {string.Join("; ", differences)}. Give that, or another directory.")
            : Of(path, json, stored);
    }

    /// <exception cref="InvalidInputException">There is no batch.</exception>
    /// <exception cref="RunFailedException">Its files are damaged.</exception>
    public static BatchDirectory Open(string path)
    {
        var json = SettingsIn(path);
        return Of(path, json, ProblemOf(json, StoredTable.Read(StateIn(path) with { Owner = new(TableChecksum(json)) })));
    }

    public string PathOf(string name) => Path.Combine(Root, name);

    public BatchHistory History() => Enumerable.Range(1, Steps.Names("step-*.bin").Length)
        .Aggregate(BatchHistory.Empty, (history, number) => history.After(BatchStep.Read(Steps.Demand(StepFile(number)))));

    /// <summary>Keeps a copy of a file under its checksum, which is checked again on the way.</summary>
    public void Keep(string path, AcceptedFile file)
    {
        var folder = Directory.CreateDirectory(Path.Combine(JobDirectory.FullPath(Root), AcceptedName));
        void Copy(Stream copy)
        {
            if (FileChecksum.Of(path, copy) != file.Sha256)
                throw new InvalidInputException(
                    $"'{path}' changed while it was read. Give it again once the engine has finished.");
        }

        OwnFile.Write(Path.Combine(folder.FullName, file.Sha256[..16] + Path.GetExtension(file.Name)), Copy, Notices.Add);
    }

    /// <summary>Stores the next step, unless another process has.</summary>
    public void Add(BatchStep step, int number)
    {
        var bytes = step.Bytes();
        Steps.Write(StepFile(number), bytes, replace: false);
        if (!BatchStep.Read(Steps.Demand(StepFile(number))).Bytes().AsSpan().SequenceEqual(bytes))
            throw new InvalidInputException($"Another process took other results into '{Root}' meanwhile. See its status.");
    }

    private static string StepFile(int number) => $"step-{number}.bin";

    private static Folder StateIn(string path) => new(Path.Combine(JobDirectory.FullPath(path), StateName));

    private static BatchDirectory Of(string path, JsonElement json, TableProblem problem) =>
        new(path, problem) { Steps = StateIn(path) with { Owner = Checksum.Of(json.GetRawText()) } };

    private static ulong TableChecksum(JsonElement json) => Convert.ToUInt64(json.Text("table"), 16);

    private static JsonElement SettingsIn(string path) => StateIn(path).ReadJson(SettingsFile) switch
    {
        (FileState.Missing, _) => throw new InvalidInputException($"There is no batch in '{path}': start one first."),
        (FileState.Good, var json) when json.Whole("batchFormat") > Format =>
            throw new InvalidInputException($"The batch in '{path}' has a later format: use a later version."),
        (FileState.Good, var json) => json,
        _ => throw StateIn(path).Lost(SettingsFile),
    };

    /// <summary>A start that was killed may have left the table's files, but no step.</summary>
    private static void DemandVacant(string path, Folder state)
    {
        bool IsLeftOver(FileInfo file) => AtomicFile.IsDraft(file.Name)
            || (file.DirectoryName == state.Directory && file.Extension == ".bin"
            && !file.Name.StartsWith("step-", StringComparison.Ordinal));
        try
        {
            if (!Directory.CreateDirectory(path).EnumerateFiles("*", SearchOption.AllDirectories).All(IsLeftOver))
                throw new InvalidInputException(
                    new Fault("job", path, "holds files that aren't a batch's: give a new or an empty directory"));
            Directory.CreateDirectory(state.Directory);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new InvalidInputException(
                new Fault("job", path, $"must be a directory that can be written to: {failure.Message.TrimEnd('.')}"));
        }
    }

    private static JsonObject JsonOf(TableProblem problem, ulong table) => new()
    {
        ["batchFormat"] = Format,
        ["table"] = $"{table:x16}",
        ["targets"] = Manifest.JsonOf(problem.Targets),
        ["rmse"] = Exact(problem.Goal?.Error),
        ["relativeRmse"] = Exact(problem.Goal?.RelativeError),
        ["budget"] = Exact(problem.Goal?.Cost),
        ["rounds"] = problem.Rounds,
        ["tau"] = Exact(problem.Tau),
        ["seed"] = problem.Seed,
    };

    private static TableProblem ProblemOf(JsonElement json, ScenarioTable table) => new(
        table, Manifest.TargetsIn(json), PlanJson.ReadGoal(json), (int)json.Whole("rounds"), json.Number("tau"),
        json.Whole("seed"));
}
