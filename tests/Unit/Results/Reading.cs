using System.Text;
using Mlmc;
using Mlmc.Reading;

namespace Unit.Results;

/// <summary>Reads a file from memory, as if from a pipe.</summary>
internal static class Reading
{
    public static readonly ResultsFormat Long = new() { Values = ResultValues.Losses };
    public static readonly ResultsFormat Wide = Long with { Wide = true };

    public static ScenarioHalves Read(string text, ResultsFormat format = null) => Read(Encoding.UTF8.GetBytes(text), format);

    public static ScenarioHalves Read(byte[] bytes, ResultsFormat format = null) =>
        ResultsReader.Read(new Pipe(bytes), "runs", format ?? Long, CancellationToken.None);

    public static string Refusal(string text, ResultsFormat format = null) => Refusal(Encoding.UTF8.GetBytes(text), format);

    public static string Refusal(byte[] bytes, ResultsFormat format = null) =>
        Assert.Throws<InvalidInputException>(() => Read(bytes, format)).Message;

    public static void AssertHalves(double[] first, double[] second, ScenarioHalves halves)
    {
        Assert.Equal(first, halves.First);
        Assert.Equal(second, halves.Second);
    }

    /// <summary>It can't seek, and its short reads split characters and line ends.</summary>
    private sealed class Pipe(byte[] bytes) : MemoryStream(bytes)
    {
        public override bool CanSeek => false;

        public override long Length => throw new NotSupportedException();

        public override long Seek(long offset, SeekOrigin loc) => throw new NotSupportedException();

        public override int Read(byte[] buffer, int offset, int count) => base.Read(buffer, offset, Math.Min(count, 1021));
    }
}
