using System.IO.Compression;
using Mlmc.Reading.Cells;

namespace Mlmc.Reading.Formats;

/// <summary>Opens gzip data, once they are known to be whole and of a sensible size.</summary>
internal static class Gzip
{
    /// <summary>Results shrink about 3 to 10 times. The limit keeps the work in proportion to the file that was given.</summary>
    private const long MostSwelling = 100, FreeBytes = 32_000_000;

    private const int MostPackedBytes = 1_000_000_000;

    private static ReadOnlySpan<byte> Seal => "\0the end\0"u8;

    /// <summary>
    /// <see cref="GZipStream"/> ends in silence where its input is cut. So a member of our own is appended for a first pass, and
    /// its content comes out only if all before it was whole.
    /// </summary>
    public static Stream Open(Stream stream)
    {
        var packed = InputFile.Load(stream, MostPackedBytes, "it passes the limit of 1 GB for gzip. Unpack it first.");
        var length = packed.Position = packed.Length;
        using (var sealing = new GZipStream(packed, CompressionLevel.Fastest, leaveOpen: true)) sealing.Write(Seal);
        packed.Position = 0;
        if (!EndsWithSeal(packed))
            throw new UnreadableException("its gzip data are cut short or damaged. Copy or compress it again.");
        packed.SetLength(length);
        packed.Position = 0;
        return new GZipStream(packed, CompressionMode.Decompress);
    }

    private static bool EndsWithSeal(MemoryStream packed)
    {
        using var content = new GZipStream(packed, CompressionMode.Decompress, leaveOpen: true);
        var (buffer, unpacked) = (new byte[1 << 16], 0L);
        try
        {
            // The front of the buffer keeps the last bytes that were read.
            while (content.Read(buffer.AsSpan(Seal.Length)) is > 0 and var count)
            {
                buffer.AsSpan(count, Seal.Length).CopyTo(buffer);
                if ((unpacked += count) > Math.Max(FreeBytes, MostSwelling * packed.Position))
                {
                    throw new UnreadableException(
                        "it unpacks past the limit for gzip: 32 MB, or 100 times its own size if that is more. "
                        + "If it does hold results, unpack it first.");
                }
            }
        }
        catch (InvalidDataException)
        {
            return false;
        }

        return buffer.AsSpan().StartsWith(Seal);
    }
}
