using System.Buffers.Binary;
using System.Text;
using System.Text.Json;
using Mlmc.Numerics;

namespace Mlmc.Storage;

/// <summary>What was found under a file's name.</summary>
internal enum FileState
{
    Good,
    Missing,
    Damaged,
    Foreign,
}

/// <summary>
/// The checksummed files of a job or a batch. Each holds a stamp, which is a hash of its owner and its own name. A sound file
/// with another stamp is foreign: it was renamed, or comes from another job.
/// </summary>
/// <param name="Directory">An absolute path.</param>
/// <param name="Owner">The checksum of all that the files depend on.</param>
internal sealed record Folder(string Directory, StableHash Owner = default)
{
    public const int Format = 1;

    private const int HeaderBytes = 16;

    /// <summary>Starts every name, so that a study's replications can share a directory.</summary>
    public string Prefix { get; init; } = "";

    /// <summary>Whether the folder is known to hold nothing to resume, so that the disk needn't be read.</summary>
    public bool IsNew { get; init; }

    /// <summary>Whether other users are kept from reading the JSON files, which in a job may hold a worker's arguments.</summary>
    public bool HasPrivateJson { get; init; }

    /// <summary>Receives a message for each damaged file that is moved aside.</summary>
    public Action<string> Tell { get; init; } = _ => { };

    private static ReadOnlySpan<byte> Magic => "mlmcjob1"u8;

    public string PathOf(string name) => Path.Combine(Directory, Prefix + name);

    public string[] Names(string pattern) => IsNew ? [] :
        [.. new DirectoryInfo(Directory).EnumerateFiles(Prefix + pattern).Select(file => file.Name[Prefix.Length..])];

    /// <summary>Deletes a file that is no longer needed, if its checksum shows that it is as we wrote it.</summary>
    public void Discard(string name)
    {
        if (IsDamaged(name) == false) AtomicFile.Discard(PathOf(name));
    }

    public void Write(string name, ReadOnlySpan<byte> content, bool replace = true)
    {
        if (replace) MakeWay(name);
        AtomicFile.Write(PathOf(name), Sealed(name, content), replace);
    }

    /// <summary>Writes a checkpoint. Returns false if another program has the file open.</summary>
    public bool TryWrite(string name, ReadOnlySpan<byte> content)
    {
        if (IsDamaged(name) is not { } isDamaged) return false;
        if (isDamaged) OwnFile.MoveAside(PathOf(name), Tell);
        return AtomicFile.TryWrite(PathOf(name), Sealed(name, content));
    }

    /// <summary>Reads a binary file. The content is null unless the file is good.</summary>
    public (FileState State, Unpacker? Content) Read(string name, TimeSpan? patience = null) => Bytes(name, patience) switch
    {
        null => (FileState.Missing, null),
        { Length: < HeaderBytes + 8 } => (FileState.Damaged, null),
        var bytes when WordAt(bytes, ^8) != Checksum.Of(bytes.AsSpan(..^8)) => (FileState.Damaged, null),
        var bytes when !bytes.AsSpan().StartsWith(Magic) || WordAt(bytes, 8) != Stamp(name) => (FileState.Foreign, null),
        var bytes => (FileState.Good, new(bytes, HeaderBytes, trailerBytes: 8)),
    };

    /// <summary>
    /// Reads saved work that can be drawn again. If another program keeps the file open, the user is told and it is skipped.
    /// </summary>
    public Unpacker? ReadCheckpoint(string name, Action<string> tell)
    {
        try
        {
            return Read(name).Content;
        }
        catch (Exception failure) when (HeldFile.MayBeCause(failure))
        {
            tell($"Can't read the checkpoint '{PathOf(name)}': another program may have it open. Its work is drawn again.");
            return null;
        }
    }

    /// <summary>Reads a file that can't be made again.</summary>
    /// <exception cref="RunFailedException">The file is missing, damaged or foreign.</exception>
    public Unpacker Demand(string name) => Read(name).Content ?? throw Lost(name);

    public RunFailedException Lost(string name) =>
        new($"'{PathOf(name)}' is missing, damaged or from another job. Restore it from a copy.");

    /// <summary>Writes a good file again as another owner's.</summary>
    public void Restamp(string name, Folder heir)
    {
        if (Read(name).State == FileState.Good && Bytes(name) is { } bytes) heir.Write(name, bytes.AsSpan(HeaderBytes..^8));
    }

    /// <summary>
    /// Writes a JSON file. The checksum covers the content's exact text, so it never depends on how JSON is printed.
    /// </summary>
    public void WriteJson(string name, string content, bool replace = true)
    {
        if (replace) MakeWay(name);
        var text = $"{{\"format\": {Format}, \"stamp\": \"{Stamp(name)}\", \"checksum\": \"{Checksum.Of(content)}\", " +
            $"\"content\": {content}}}\n";
        AtomicFile.Write(PathOf(name), Encoding.UTF8.GetBytes(text), replace, HasPrivateJson);
    }

    /// <exception cref="InvalidInputException">The file has a later format.</exception>
    public (FileState State, JsonElement Content) ReadJson(string name, TimeSpan? patience = null)
    {
        if (Bytes(name, patience) is not { } bytes) return (FileState.Missing, default);
        try
        {
            var file = JsonElement.Parse(bytes);
            var (format, checksum) = (file.GetProperty("format").GetInt32(), file.GetProperty("checksum").GetString());
            if (format > Format)
            {
                throw new InvalidInputException(
                    $"'{PathOf(name)}' has format {format}, and this version reads format {Format}: use a later version.");
            }

            var content = file.GetProperty("content");
            return format != Format || checksum != Checksum.Of(content.GetRawText()).ToString() ? (FileState.Damaged, default)
                : file.GetProperty("stamp").GetString() != Stamp(name).ToString() ? (FileState.Foreign, default)
                : (FileState.Good, content);
        }
        catch (Exception error)
            when (error is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            return (FileState.Damaged, default);
        }
    }

    private static StableHash WordAt(byte[] bytes, Index at) => new(BinaryPrimitives.ReadUInt64LittleEndian(bytes.AsSpan(at)));

    /// <summary>Moves aside a file that fails its checksum, as it may be the user's, or hold the user's changes.</summary>
    private void MakeWay(string name)
    {
        if (StateOf(name, HeldFile.Patience) == FileState.Damaged) OwnFile.MoveAside(PathOf(name), Tell);
    }

    /// <summary>Whether a file fails its checksum, or null if another program has it open.</summary>
    private bool? IsDamaged(string name)
    {
        try
        {
            return StateOf(name, TimeSpan.Zero) == FileState.Damaged;
        }
        catch (Exception failure) when (HeldFile.MayBeCause(failure))
        {
            return null;
        }
    }

    private FileState StateOf(string name, TimeSpan patience) =>
        Path.GetExtension(name) == ".json" ? ReadJson(name, patience).State : Read(name, patience).State;

    private StableHash Stamp(string name) => Owner.With(Prefix + name);

    private byte[] Sealed(string name, ReadOnlySpan<byte> content)
    {
        var bytes = new byte[HeaderBytes + content.Length + 8];
        Magic.CopyTo(bytes);
        BinaryPrimitives.WriteUInt64LittleEndian(bytes.AsSpan(8), Stamp(name).State);
        content.CopyTo(bytes.AsSpan(HeaderBytes));
        BinaryPrimitives.WriteUInt64LittleEndian(bytes.AsSpan(^8), Checksum.Of(bytes.AsSpan(..^8)).State);
        return bytes;
    }

    private byte[]? Bytes(string name, TimeSpan? patience = null) => IsNew ? null : HeldFile.Read(PathOf(name), patience);
}
