using System.Buffers;
using System.IO.Pipelines;
using System.Text;
using Mlmc.Reading.Cells;

namespace Mlmc.Reading.Formats;

/// <summary>What the user and the kind of table say about a file's cells.</summary>
/// <param name="Format">The user's settings.</param>
/// <param name="NewSheet">Makes an empty sheet, with the limits of the kind of table.</param>
/// <param name="IsWanted">Whether a workbook's sheet with these top rows holds such a table.</param>
internal sealed record SheetRequest(FileFormat Format, Func<Sheet> NewSheet, Func<Sheet, bool> IsWanted);

/// <summary>Tells a file's format by its first bytes, and reads its cells.</summary>
internal static class AnyFormat
{
    /// <summary>Enough for a text's top rows, from which its separator is found.</summary>
    private const int HeadBytes = 1 << 16;

    static AnyFormat() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    /// <summary>Reads a file's cells. The stream needn't be seekable, and is left open.</summary>
    public static Sheet Read(Stream input, SheetRequest request)
    {
        var (head, stream) = Peek(input);
        if (head is not [0x1F, 0x8B, ..]) return Unpacked(head, stream, request);

        using var content = Gzip.Open(stream);
        (head, stream) = Peek(content);
        var sheet = Unpacked(head, stream, request);
        sheet.Description = $"gzip of {sheet.Description}";
        return sheet;
    }

    private static Sheet Unpacked(byte[] head, Stream stream, SheetRequest request) => head switch
    {
        [0x50, 0x4B, 3, 4, ..] => Workbook.Read(stream, request),
        _ when ForeignFormat.Refusal(head) is { } refusal => throw refusal,
        _ when request.Format.Sheet is not null => throw new UnreadableException("it has no sheets. Leave out --sheet."),
        _ when head.AsSpan().StartsWith(NpyHeader.Magic) => NpyArray.Read(stream, request.NewSheet()),
        _ when head.AsSpan().StartsWith("PAR1\x15"u8) => ParquetTable.Read(stream, request.NewSheet()),
        _ => DelimitedText.Read(head, stream, request.Format, request.NewSheet()),
    };

    /// <summary>The first bytes, and a stream that still starts with them.</summary>
    private static (byte[] Head, Stream Whole) Peek(Stream stream)
    {
        if (stream.CanSeek)
        {
            var head = new byte[HeadBytes];
            var count = stream.ReadAtLeast(head, HeadBytes, throwOnEndOfStream: false);
            stream.Position -= count;
            return (head[..count], stream);
        }

        var pipe = PipeReader.Create(stream, new(bufferSize: HeadBytes, leaveOpen: true));
        var buffer = pipe.ReadAtLeastAsync(HeadBytes).AsTask().GetAwaiter().GetResult().Buffer;
        var peeked = buffer.Slice(0, Math.Min(buffer.Length, HeadBytes)).ToArray();
        pipe.AdvanceTo(buffer.Start);
        return (peeked, pipe.AsStream());
    }
}
