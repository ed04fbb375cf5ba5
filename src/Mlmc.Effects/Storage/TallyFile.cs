using Mlmc.Sampling;
using Mlmc.Tallies;

namespace Mlmc.Storage;

/// <summary>
/// The saved tally of a shard, or of the opening, the first sample that places the grid. A finished tally has its own file name,
/// so that a slower process with the same chunks can never replace it with less.
/// </summary>
internal sealed class TallyFile(Folder folder, string name)
{
    private string FinishedName => $"{name}.tally";

    /// <summary>The names of a checkpoint. The second is used while another program has the first open.</summary>
    private string[] PartialNames => [$"{name}.part", $"{name}.spare.part"];

    /// <summary>Takes up the saved work, and saves what is added. The work of a bad file is left to be drawn again.</summary>
    public RunningTally Resume(ChunkProgress whole, Saver saver)
    {
        var (progress, tally) = Saved(whole, saver.Tell)
            .DefaultIfEmpty((Progress: whole, Tally: Tally.Empty)).MinBy(one => one.Progress.Left);
        var path = folder.PathOf(PartialNames[0]);
        return new(name, progress, tally) { Changed = running => saver.SoonIfFree(path, path, () => Save(running)) };
    }

    /// <summary>The saved chunks that keep their means, whether or not the rest is finished.</summary>
    public IEnumerable<KeptChunk> ReadKept(Action<string> tell) => Saved(new(0, 1, 0), tell).SelectMany(one => one.Tally.Kept);

    /// <summary>Says whether the tally is finished and sound, and if so, passes it on.</summary>
    public FileState ReadFinished(Action<Tally>? take)
    {
        var (state, content) = folder.Read(FinishedName);
        if (content is null || take is null) return state;
        _ = ReadProgress(content, new(0, 1, 0));
        take(content.ReadTally());
        return state;
    }

    /// <summary>
    /// Saves the tally. Returns false if other programs have both checkpoint files open,
    /// and the next save then includes this work.
    /// </summary>
    public bool Save(RunningTally running)
    {
        var (done, tally) = running.Snapshot();
        var content = Packer.Pack(to =>
        {
            to.Whole(done.Leading);
            to.List(done.Ahead, to.Whole);
            to.Write(tally);
        });
        if (done.Left > 0) return PartialNames.Any(partial => TryCheckpoint(partial, done, content));
        folder.Write(FinishedName, content);
        Array.ForEach(PartialNames, folder.Discard);
        return true;
    }

    private IEnumerable<(ChunkProgress Progress, Tally Tally)> Saved(ChunkProgress whole, Action<string> tell)
    {
        var contents = folder.Read(FinishedName).Content is { } finished
            ? [finished]
            : PartialNames.Select(partial => folder.ReadCheckpoint(partial, tell)).OfType<Unpacker>();
        return contents.Select(content => (ReadProgress(content, whole), content.ReadTally()));
    }

    private bool TryCheckpoint(string partial, ChunkProgress done, byte[] content)
    {
        try
        {
            return (folder.Read(partial, TimeSpan.Zero).Content is { } other && ReadProgress(other, done).Left <= done.Left)
                || folder.TryWrite(partial, content);
        }
        catch (Exception failure) when (HeldFile.MayBeCause(failure))
        {
            return false;
        }
    }

    private static ChunkProgress ReadProgress(Unpacker from, ChunkProgress whole) =>
        whole with { Leading = from.Whole(), Ahead = [.. from.List(from.Whole)] };
}
