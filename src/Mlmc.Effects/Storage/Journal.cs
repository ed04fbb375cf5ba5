using System.Collections.Concurrent;

namespace Mlmc.Storage;

/// <summary>
/// A map whose entries and files never change once written. A new file absorbs those that aren't much larger, so the files stay
/// few, and an entry is rewritten only a few times. The entries of a damaged file are simply not found.
/// </summary>
internal sealed class Journal
{
    private readonly Folder folder;
    private readonly string kind;
    private readonly ConcurrentDictionary<long, byte[]> saved = [];
    private readonly ConcurrentQueue<(long Key, Action<Packer> Write)> unsaved = [];
    private readonly Stack<Segment> segments = [];
    private readonly SortedSet<long> unwritten = [];
    private readonly List<string> swallowed = [];

    public Journal(Folder folder, string kind, Action<string> tell)
    {
        (this.folder, this.kind) = (folder, kind);
        var found = from name in folder.Names(Pattern)
                    let content = folder.ReadCheckpoint(name, tell)
                    where content is not null
                    select new Segment(name, content.List(() => Remember(content.Whole(), content.Bytes())));
        foreach (var segment in found.OrderByDescending(segment => segment.Keys.Length)) segments.Push(segment);
    }

    /// <summary>The pattern of the journal's files, for messages.</summary>
    public string Path => folder.PathOf(Pattern);

    private string Pattern => $"{kind}-*.log";

    public Unpacker? Find(long key) => saved.TryGetValue(key, out var bytes) ? new(bytes) : null;

    /// <summary>Queues an entry. It is not packed, and can't be found, until the next save.</summary>
    public void Add(long key, Action<Packer> write) => unsaved.Enqueue((key, write));

    /// <summary>
    /// Writes the new entries, and is not thread-safe. Returns false if another program has the file open, and the entries then
    /// wait for the next save.
    /// </summary>
    public bool Save()
    {
        while (unsaved.TryDequeue(out var entry)) unwritten.Add(Remember(entry.Key, Packer.Pack(entry.Write)));
        if (unwritten.Count == 0) return true;
        while (segments.TryPeek(out var last) && last.Keys.Length <= 2 * unwritten.Count)
        {
            unwritten.UnionWith(last.Keys);
            swallowed.Add(segments.Pop().Name);
        }

        var content = Packer.Pack(to => to.List(unwritten, key =>
        {
            to.Whole(key);
            to.Bytes(saved[key]);
        }));
        var name = $"{kind}-{Checksum.Of(content)}.log";
        if (!folder.TryWrite(name, content)) return false;
        segments.Push(new(name, [.. unwritten]));
        foreach (var old in swallowed.Where(old => old != name)) folder.Discard(old);
        unwritten.Clear();
        swallowed.Clear();
        return true;
    }

    private long Remember(long key, byte[] bytes)
    {
        saved[key] = bytes;
        return key;
    }

    private sealed record Segment(string Name, long[] Keys);
}
