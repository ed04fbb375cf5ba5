using System.Text;

namespace Mlmc.Results.Bytes;

/// <summary>The text of a stream, in the encoding that its bytes show. It refuses binary data and endless lines.</summary>
internal sealed class DecodedText : TextReader
{
    public const int LongestLine = 4_000_000;

    private readonly Stream stream;
    private readonly Windows1252Fallback fallback = new();
    private readonly Encoding encoding;
    private readonly Decoder decoder;
    private readonly byte[] bytes;
    private readonly char[] characters;
    private ReadOnlyMemory<char> pending;
    private long lineFeeds, returns;
    private int lineLength;

    public DecodedText(PeekedStream source)
    {
        stream = source;
        encoding = source.Opening.Span switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [not 0, 0, _, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, 0, _, ..] => Encoding.BigEndianUnicode,
            _ => Encoding.GetEncoding("utf-8", EncoderFallback.ReplacementFallback, fallback),
        };
        decoder = encoding.GetDecoder();
        bytes = new byte[Math.Max(source.Opening.Length, 16)];
        characters = new char[bytes.Length + 4];
        Decode(bytes.AsSpan(0, stream.Read(bytes)));
        pending = pending.TrimStart('\uFEFF');
        Opening = pending.ToString();
    }

    /// <summary>The start of the text, which reading gives again.</summary>
    public string Opening { get; }

    public string EncodingName => fallback.WasNeeded ? "Windows-1252" : encoding.WebName.ToUpperInvariant();

    public bool EndsInsideLine => lineLength > 0;

    private long Line => Math.Max(lineFeeds, returns) + 1;

    public override int Read(char[] buffer, int index, int count) => Read(buffer.AsSpan(index, count));

    public override int Read(Span<char> buffer)
    {
        for (var more = true; more && pending.IsEmpty;)
        {
            var read = stream.Read(bytes);
            Decode(bytes.AsSpan(0, read));
            more = read > 0;
        }

        var count = Math.Min(buffer.Length, pending.Length);
        pending.Span[..count].CopyTo(buffer);
        pending = pending[count..];
        return count;
    }

    private void Decode(ReadOnlySpan<byte> chunk)
    {
        pending = characters.AsMemory(0, decoder.GetChars(chunk, characters, flush: chunk.IsEmpty));
        var text = pending.Span;
        var firstEnd = text.IndexOfAny('\n', '\r');
        if (lineLength + (firstEnd < 0 ? text.Length : firstEnd) > LongestLine)
            throw new UnreadableException("the line is longer than the limit of 4,000,000 characters.", Line);

        var zero = text.IndexOf('\0');
        text = zero < 0 ? text : text[..zero];
        lineFeeds += text.Count('\n');
        returns += text.Count('\r');
        if (zero >= 0)
            throw new UnreadableException("it holds a zero byte, so it isn't text. Save the results as CSV, xlsx or .npy.", Line);
        lineLength = firstEnd < 0 ? lineLength + text.Length : text.Length - 1 - text.LastIndexOfAny('\n', '\r');
    }
}
