using Mlmc.Sampling;
using Mlmc.Tallies;

namespace Mlmc.Storage;

/// <summary>
/// The saved tally of a shard or of the opening. A finished one has its own file name, so that a slower process with the
/// same chunks can never replace it with less.
/// </summary>
internal sealed class TallyFile(Folder folder, string name)
{
    private string FinishedName => $"{name}.tally";

    private string PartialName => $"{name}.part";

    /// <summary>Takes up the saved work, and saves what is added. The work of a bad file is left to be drawn again.</summary>
    public RunningTally Resume(ChunkProgress whole, Saver saver)
    {
        var content = folder.Read(FinishedName).Content ?? folder.Read(PartialName).Content;
        var (progress, tally) = content is null ? (whole, Tally.Empty) : (ReadProgress(content, whole), content.ReadTally());
        return new(name, progress, tally) { Changed = running => saver.Soon(name, () => Save(running)) };
    }

    /// <summary>Says whether it is finished and sound, and if so, hands on its tally.</summary>
    public FileState ReadFinished(Action<Tally>? take)
    {
        var (state, content) = folder.Read(FinishedName);
        if (content is null || take is null) return state;
        _ = ReadProgress(content, new(0, 1, 0));
        take(content.ReadTally());
        return state;
    }

    public void Save(RunningTally running)
    {
        var (done, tally) = running.Snapshot();
        if (done.Left > 0 && folder.Read(PartialName).Content is { } other && ReadProgress(other, done).Left <= done.Left) return;
        folder.Write(done.Left > 0 ? PartialName : FinishedName, Packer.Pack(to =>
        {
            to.Whole(done.Leading);
            to.List(done.Ahead, to.Whole);
            to.Write(tally);
        }));
        if (done.Left == 0) folder.Discard(PartialName);
    }

    private static ChunkProgress ReadProgress(Unpacker from, ChunkProgress whole) =>
        whole with { Leading = from.Whole(), Ahead = [.. from.List(from.Whole)] };
}
