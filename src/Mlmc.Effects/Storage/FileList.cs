using System.Text;

namespace Mlmc.Storage;

/// <summary>Remembers the hashes of files that we wrote and can't make again, for <see cref="OwnFile"/>'s rule.</summary>
/// <param name="directory">Holds the files and the list.</param>
/// <param name="listName">The list's own file, which has the form that sha256sum prints.</param>
internal sealed class FileList(string directory, string listName)
{
    private const string Gap = "  ";

    /// <summary>Each listed name's hashes. A line with no hash vouches for no content.</summary>
    public ILookup<string, string> Read() => Entries().ToLookup(entry => entry.Name, entry => entry.Hash);

    /// <summary>
    /// Lists new content, and writes it. During the write the list has both the old and the new hashes,
    /// so a kill leaves no file unlisted.
    /// </summary>
    /// <param name="written">The names and hashes of the new content.</param>
    /// <param name="isSuperseded">Whether a name's earlier entries are dropped afterwards.</param>
    /// <param name="write">Puts the files in place.</param>
    public void Update((string Name, string Hash)[] written, Func<string, bool> isSuperseded, Action write)
    {
        var earlier = Entries();
        Save(earlier.Union(written));
        write();
        Save(earlier.Where(entry => !isSuperseded(entry.Name)).Concat(written));
    }

    /// <summary>Writes one file by <see cref="OwnFile"/>'s rule, and lists it.</summary>
    public void Write(string name, string text, Action<string> tell)
    {
        void Fill(Stream file) => file.Write(Encoding.UTF8.GetBytes(text));
        var earlier = Read()[name];
        Update([(name, OwnFile.HashOf(Fill))], name.Equals, () => OwnFile.Write(PathOf(name), Fill, tell, earlier));
    }

    private (string Name, string Hash)[] Entries() =>
    [
        .. from line in Encoding.UTF8.GetString(HeldFile.Read(PathOf(listName)) ?? []).Split('\n')
           where line != ""
           let parts = line.Split(Gap, 2)
           select (parts[^1], parts is [var hash, _] ? hash : ""),
    ];

    private void Save(IEnumerable<(string Name, string Hash)> entries) => AtomicFile.Write(
        PathOf(listName), Encoding.UTF8.GetBytes(string.Concat(entries.Select(entry => $"{entry.Hash}{Gap}{entry.Name}\n"))));

    private string PathOf(string name) => Path.GetFullPath(Path.Combine(directory, name));
}
