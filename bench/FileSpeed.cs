using System.Text;
using static System.FormattableString;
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
            ("shuffled", 1, FileShape.Shuffled, "F6"),
        ];
        var path = Path.GetTempFileName();
        try
        {
            Table("mlmc estimate on 1e7 values");
            void Time(int paths, string name, string flags) =>
                Measure($"{Values / paths:N0} × {paths}, {name}", flags, path, executable);
            foreach (var (name, paths, shape, format) in cases)
            {
                LifeFile.Write(path, Means(paths), shape, format);
                Time(paths, name, shape is FileShape.Wide or FileShape.Matrix ? "--wide" : "");
            }

            LifeFile.Write(path, LifeFile.Means(1, Values / 320, 32, 32), FileShape.Long, "F6");
            Measure($"A tenth: {Values / 320:N0} × 32, long", "", path, executable);
            foreach (var (paths, isShuffled) in ((int, bool)[])[(32, false), (1, false), (2, true)])
            {
                WriteWeighted(path, Means(paths), isShuffled);
                Time(paths, isShuffled ? "shuffled, weighted" : "long, weighted", "--weight-column weight");
            }

            foreach (var (paths, byColumn) in ((int, bool)[])[(32, false), (2, false), (2, true), (1, false)])
            {
                WriteNpy(path, Means(paths), byColumn);
                Time(paths, byColumn ? ".npy in Fortran's order" : ".npy", "--wide --scenario-column none");
            }
        }
        finally
        {
            File.Delete(path);
        }
    }

    private static double[][] Means(int paths) => LifeFile.Means(1, Values / paths, paths, paths);

    private static void Measure(string title, string flags, string path, string? executable)
    {
        var words = $"--values losses {flags}".Split(' ', StringSplitOptions.RemoveEmptyEntries);
        var run = Child.Run([.. Child.Mlmc(executable), "estimate", path, .. words], watchMemory: true);
        AtMost($"{title}: time", run.Seconds, 8, " s");
        Row($"{title}: processor time", run.ProcessorSeconds, " s");
        AtMost($"{title}: peak memory", run.PeakBytes / 1e6, 1000, " MB");
    }

    /// <summary>The weights are random, since only their cost matters here.</summary>
    private static void WriteWeighted(string path, double[][] means, bool isShuffled)
    {
        using var writer = new StreamWriter(path) { NewLine = "\n" };
        writer.WriteLine("scenario,path,weight,value");
        var (random, rows) = (new Random(1), Enumerable.Range(0, means[0].Length * means.Length).ToArray());
        var weights = Array.ConvertAll(means[0], _ => 0.5 + random.NextDouble());
        if (isShuffled)
            random.Shuffle(rows);
        foreach (var (scenario, block) in rows.Select(row => Math.DivRem(row, means.Length)))
            writer.WriteLine(Invariant($"{scenario + 1},{block + 1},{weights[scenario]:F6},{means[block][scenario]:F6}"));
    }

    private static void WriteNpy(string path, double[][] means, bool byColumn)
    {
        var (rows, columns) = (means[0].Length, means.Length);
        var header = $"{{'descr': '<f8', 'fortran_order': {byColumn}, 'shape': ({rows}, {columns}), }}\n";
        using var writer = new BinaryWriter(File.Create(path));
        writer.Write([0x93, .. "NUMPY"u8, 1, 0, (byte)header.Length, 0, .. Encoding.ASCII.GetBytes(header)]);
        for (var at = 0; at < rows * columns; at++)
            writer.Write(byColumn ? means[at / rows][at % rows] : means[at % columns][at / columns]);
    }
}
