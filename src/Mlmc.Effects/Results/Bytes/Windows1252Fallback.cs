using System.Text;

namespace Mlmc.Results.Bytes;

/// <summary>Reads bytes that aren't UTF-8 as Windows-1252. The first of them may come long after the file's opening.</summary>
internal sealed class Windows1252Fallback : DecoderFallback
{
    public bool WasNeeded { get; private set; }

    public override int MaxCharCount => 3;

    public override DecoderFallbackBuffer CreateFallbackBuffer() => new Replacement(this);

    private sealed class Replacement(Windows1252Fallback owner) : DecoderFallbackBuffer
    {
        private string text = "";
        private int position;

        public override int Remaining => text.Length - position;

        public override bool Fallback(byte[] bytesUnknown, int index)
        {
            owner.WasNeeded = true;
            (text, position) = (Encoding.GetEncoding(1252).GetString(bytesUnknown), 0);
            return true;
        }

        public override char GetNextChar() => Remaining > 0 ? text[position++] : '\0';

        public override bool MovePrevious()
        {
            if (position == 0)
                return false;
            position--;
            return true;
        }
    }
}
