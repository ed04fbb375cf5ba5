using Mlmc.Planning;
using Mlmc.Samples;
using Mlmc.Sampling;

namespace Mlmc.Storage;

/// <summary>
/// A model's answers to a few fixed requests, by which a job detects that the model has changed. Each stage's answer is stored
/// before the work that it vouches for.
/// </summary>
internal sealed class StoredAnswers(Folder folder)
{
    private const int DrawnKind = 0, RevisitedKind = 1, RowsKind = 2;

    /// <summary>EROFS, on Linux and macOS.</summary>
    private const int ReadOnlyDisk = 30;

    private readonly Lock gate = new();
    private readonly HashSet<string> kept = [];

    public string[] Files => folder.Names(FileOf("*"));

    public bool Has(string stage) => File.Exists(folder.PathOf(FileOf(stage)));

    /// <summary>Asks the model and stores its answer, unless the stage has one. Other threads wait until that is done.</summary>
    public void Keep(string stage, Func<KnownAnswer> ask)
    {
        lock (gate)
        {
            if (kept.Contains(stage)) return;
            if (!Has(stage)) Write(stage, Bytes(ask()));
            kept.Add(stage);
        }
    }

    /// <summary>Whether a model gives all the stored answers again.</summary>
    /// <exception cref="RunFailedException">An answer's file is damaged, or the model failed.</exception>
    public bool AreGivenBy(ModelSampler model, RunOptions options, Func<string, bool>? except = null) =>
        Files.Where(name => except?.Invoke(name) != true).All(name => folder.Read(name) switch
        {
            (_, { } content) => Read(content).IsGivenBy(model, options),
            (FileState.Missing, _) => true,
            _ => throw new RunFailedException(
                $"'{folder.PathOf(name)}' is damaged or from another job, so the job can't tell whether its model has changed. " +
                "Restore it from a copy, or delete it if you are sure that the model is the same."),
        });

    public void Discard() => Array.ForEach(Files, folder.Discard);

    private void Write(string stage, byte[] answer)
    {
        try
        {
            folder.Write(FileOf(stage), answer, replace: false);
        }
        catch (RunFailedException failure)
            when (failure.InnerException is UnauthorizedAccessException or IOException { HResult: ReadOnlyDisk })
        {
            // An archived job can gain no work, so it needs no answer. Any other fails at its next save.
        }
    }

    private static string FileOf(string stage) => $"answers-{stage}.bin";

    private static byte[] Bytes(KnownAnswer answer) => Packer.Pack(to =>
    {
        var request = answer.Request;
        foreach (var whole in new[] { answer.Seed, request.Stage, request.Paths, request.Blocks, answer.Repeats ? 1 : 0 })
            to.Whole(whole);
        Write(to, request.Scenarios);
        to.List(answer.Numbers, rows => to.List(rows, row => to.Numbers(row)));
    });

    private static KnownAnswer Read(Unpacker from)
    {
        var (seed, stage, paths, blocks, repeats) = (from.Whole(), from.Whole(), from.Whole(), from.Whole(), from.Whole());
        SampleRequest request = new(ReadScenarios(from), paths, (int)blocks) { Stage = (int)stage };
        return new(request, seed, from.List(() => from.List(from.Numbers)), repeats == 1);
    }

    private static void Write(Packer to, ScenarioSet scenarios)
    {
        to.Whole(scenarios switch { Revisited => RevisitedKind, TableRows => RowsKind, _ => DrawnKind });
        if (scenarios is Revisited revisited) to.List(revisited.Scenarios, to.Write);
        else if (scenarios is TableRows table) to.Integers(table.Rows);
        else to.Whole(scenarios.Count);
    }

    private static ScenarioSet ReadScenarios(Unpacker from) => from.Whole() switch
    {
        RevisitedKind => new Revisited([.. from.List(from.ReadScenario)]),
        RowsKind => new TableRows([.. from.Integers()]),
        _ => new Drawn((int)from.Whole()),
    };
}
