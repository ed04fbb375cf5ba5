using Mlmc.Tallies;

namespace Mlmc.Storage;

/// <summary>
/// The tally of a shard or of the opening, as it grows. A finished one has its own file name, so that a slower process
/// with the same share can never replace it with less.
/// </summary>
internal sealed class SavedShare
{
    private readonly Lock gate = new();
    private readonly Folder folder;
    private readonly string name;
    private readonly Tally.Builder sum = new();
    private ChunkProgress share;

    /// <summary>Takes up the saved work. That of a bad file is left to be drawn again.</summary>
    public SavedShare(Folder folder, string name, ChunkProgress whole)
    {
        (this.folder, this.name, share) = (folder, name, whole);
        if ((folder.Read(Finished(name)).Content ?? folder.Read(Partial(name)).Content) is not { } content) return;
        (share, var tally) = (ReadDone(content, whole), content.ReadTally());
        sum.Add(tally);
        ResumedInnerSamples = tally.InnerSamples;
    }

    public long ResumedInnerSamples { get; }

    public ChunkProgress Share => share;

    public static string Finished(string name) => $"{name}.tally";

    public static string Partial(string name) => $"{name}.part";

    public static Tally TallyOf(Unpacker content)
    {
        _ = ReadDone(content, new(0, 1, 0));
        return content.ReadTally();
    }

    public void Add(long chunk, Tally tally)
    {
        lock (gate)
        {
            sum.Add(tally);
            share = share.With(chunk);
        }
    }

    public (ChunkProgress Share, Tally Tally) Snapshot()
    {
        lock (gate) return (share, sum.ToTally());
    }

    public void Save()
    {
        var (done, tally) = Snapshot();
        if (done.Left > 0 && folder.Read(Partial(name)).Content is { } other && ReadDone(other, done).Left <= done.Left) return;
        folder.Write(done.Left > 0 ? Partial(name) : Finished(name), Packer.Pack(to =>
        {
            to.Whole(done.Leading);
            to.List(done.Ahead, to.Whole);
            to.Write(tally);
        }));
        if (done.Left == 0) folder.Discard(Partial(name));
    }

    private static ChunkProgress ReadDone(Unpacker from, ChunkProgress whole) =>
        whole with { Leading = from.Whole(), Ahead = [.. from.List(from.Whole)] };
}
