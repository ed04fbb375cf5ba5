namespace Mlmc.Workers;

/// <summary>Cuts a stream into lines, in one buffer. It drops blank lines, byte-order marks and space around a line.</summary>
internal sealed class LineReader(Stream stream, int maxLineBytes = LineReader.MaxLineBytes)
{
    public const int MaxLineBytes = 64 << 20;

    private byte[] buffer = new byte[Math.Min(1 << 16, maxLineBytes + 1)];
    private int start;
    private int end;
    private volatile string? unfinished;

    /// <summary>Quotes the start of a line that still lacks its end. Another thread may ask.</summary>
    public string? Unfinished => unfinished;

    /// <summary>The next whole line, valid until the next call, or null at the end of the stream.</summary>
    public ReadOnlyMemory<byte>? Read()
    {
        var searched = 0;
        while (true)
        {
            var newline = buffer.AsSpan((start + searched)..end).IndexOf((byte)'\n');
            if (newline < 0)
            {
                searched = end - start;
                if (!Fill())
                    return null;
                continue;
            }

            var line = Trim(buffer.AsMemory(start, searched + newline));
            (start, searched, unfinished) = (start + searched + newline + 1, 0, null);
            if (!line.IsEmpty)
                return line;
        }
    }

    private static ReadOnlyMemory<byte> Trim(ReadOnlyMemory<byte> line) =>
        (line.Span.StartsWith("\uFEFF"u8) ? line[3..] : line).Trim(" \t\r"u8);

    private bool Fill()
    {
        var pending = buffer.AsSpan(start..end);
        if (pending.Length > maxLineBytes)
            throw Mismatch.Of($"a line of at most {maxLineBytes} bytes", $"got a longer one: {Mismatch.Quote(pending)}");
        unfinished = pending.IsEmpty ? null : Mismatch.Quote(pending);

        if (start > 0)
            pending.CopyTo(buffer);
        (start, end) = (0, pending.Length);
        if (end == buffer.Length)
            Array.Resize(ref buffer, Math.Min(2 * buffer.Length, maxLineBytes + 1));

        var count = stream.Read(buffer.AsSpan(end));
        end += count;
        return count > 0;
    }
}
