namespace Mlmc.Results.Bytes;

/// <summary>A stream whose opening bytes can be studied before it is read. It leaves its source open.</summary>
internal sealed class PeekedStream : ForwardStream
{
    private const int OpeningBytes = 1 << 16;

    private readonly Stream source;
    private readonly CancellationToken cancellation;
    private ReadOnlyMemory<byte> unread;

    public PeekedStream(Stream source, CancellationToken cancellation)
    {
        (this.source, this.cancellation) = (source, cancellation);
        var buffer = new byte[OpeningBytes];
        unread = Opening = buffer.AsMemory(0, source.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false));
    }

    public ReadOnlyMemory<byte> Opening { get; }

    public override int Read(Span<byte> buffer)
    {
        cancellation.ThrowIfCancellationRequested();
        return unread.IsEmpty ? source.Read(buffer) : Take(ref unread, buffer);
    }
}
