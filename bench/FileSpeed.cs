using static Mlmc.Bench.Figures;

namespace Mlmc.Bench;

/// <summary>Times the mlmc estimate process on ten million values, and watches its memory.</summary>
internal static class FileSpeed
{
    private const int Values = 10_000_000;

    /// <param name="executable">The command's path, or null for the one that is built with this project.</param>
    public static void Print(string? executable)
    {
        (string Name, int Paths, FileShape Shape, string Format)[] cases =
        [
            ("long", 32, FileShape.Long, "F6"), ("long, 17 digits", 32, FileShape.Long, "R"), ("wide", 32, FileShape.Wide, "F6"),
            ("shuffled", 32, FileShape.Shuffled, "F6"), ("long", 8, FileShape.Long, "F6"), ("long", 4, FileShape.Long, "F6"),
            ("shuffled", 4, FileShape.Shuffled, "F6"), ("path by path", 4, FileShape.ByPath, "F6"),
            ("wide", 4, FileShape.Wide, "F6"), ("spaces, no names", 4, FileShape.Matrix, "e18"),
            ("wide", 10_000, FileShape.Wide, "F6"), ("shuffled", 2, FileShape.Shuffled, "F6"), ("long", 1, FileShape.Long, "F6"),
        ];
        var path = Path.GetTempFileName();
        try
        {
            Table("mlmc estimate on 1e7 values");
            foreach (var (name, paths, shape, format) in cases)
            {
                LifeFile.Write(path, LifeFile.Means(1, Values / paths, paths, paths), shape, format);
                var flags = shape is FileShape.Wide or FileShape.Matrix ? "--values losses --wide" : "--values losses";
                var run = Child.Run([.. Child.Mlmc(executable), "estimate", path, .. flags.Split(' ')], watchMemory: true);
                var title = $"{Values / paths:N0} × {paths}, {name}";
                AtMost($"{title}: time", run.Seconds, 5, " s");
                Row($"{title}: processor time", run.ProcessorSeconds, " s");
                AtMost($"{title}: peak memory", run.PeakBytes / 1e6, 300, " MB");
            }
        }
        finally
        {
            File.Delete(path);
        }
    }
}
