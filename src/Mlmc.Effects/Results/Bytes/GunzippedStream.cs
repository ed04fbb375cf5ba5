using System.IO.Compression;

namespace Mlmc.Results.Bytes;

/// <summary>The content of a gzip stream. It refuses one that is cut short, or that swells past the limit.</summary>
/// <remarks>
/// <see cref="GZipStream"/> ends in silence where its input is cut. So a small member of our own is appended to the input, and
/// its content comes out only if all before it was whole.
/// </remarks>
internal sealed class GunzippedStream : ForwardStream
{
    /// <summary>Results shrink about 3 to 10 times. The limit keeps the work in proportion to the file that was given.</summary>
    private const long MostSwelling = 100, FreeBytes = 32_000_000;

    private readonly SealedInput packed;
    private readonly GZipStream gzip;
    private readonly byte[] chunk = new byte[1 << 16];
    private ReadOnlyMemory<byte> ready;
    private long unpacked;
    private bool hasEnded;

    public GunzippedStream(Stream source) => gzip = new(packed = new(source), CompressionMode.Decompress);

    private static ReadOnlySpan<byte> Seal => "\0the end\0"u8;

    public override int Read(Span<byte> buffer)
    {
        if (ready.IsEmpty && !hasEnded)
            Refill();
        return Take(ref ready, buffer);
    }

    protected override void Dispose(bool disposing)
    {
        gzip.Dispose();
        packed.Dispose();
        base.Dispose(disposing);
    }

    private static UnreadableException Broken() => new("its gzip data are cut short or damaged. Copy or compress it again.");

    /// <summary>A chunk's last bytes are held back for the next, because they may be the seal.</summary>
    private void Refill()
    {
        var held = unpacked == 0 ? 0 : Seal.Length;
        chunk.AsSpan(chunk.Length - held).CopyTo(chunk);
        int read;
        try
        {
            read = gzip.ReadAtLeast(chunk.AsSpan(held), chunk.Length - held, throwOnEndOfStream: false);
        }
        catch (InvalidDataException)
        {
            throw Broken();
        }

        (unpacked, hasEnded) = (unpacked + read, held + read < chunk.Length);
        if (hasEnded && !chunk.AsSpan(0, held + read).EndsWith(Seal))
            throw Broken();
        if (unpacked > Math.Max(FreeBytes, MostSwelling * packed.BytesRead))
        {
            throw new UnreadableException(
                "it unpacks past the limit for gzip: 32 MB, or 100 times its own size if that is more. "
                + "If it does hold results, unpack it first.");
        }

        ready = chunk.AsMemory(0, held + read - Seal.Length);
    }

    private sealed class SealedInput(Stream source) : ForwardStream
    {
        private ReadOnlyMemory<byte> lastMember = Compress(Seal);

        public long BytesRead { get; private set; }

        public override int Read(Span<byte> buffer)
        {
            var read = source.Read(buffer);
            BytesRead += read;
            return read > 0 ? read : Take(ref lastMember, buffer);
        }

        private static byte[] Compress(ReadOnlySpan<byte> content)
        {
            var member = new MemoryStream();
            using (var writer = new GZipStream(member, CompressionLevel.Fastest))
                writer.Write(content);
            return member.ToArray();
        }
    }
}
