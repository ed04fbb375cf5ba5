using System.ComponentModel;
using System.Globalization;
using System.Runtime.Intrinsics.X86;

namespace Mlmc.Bench;

/// <summary>Another program that samples the life model, and reports its best CPU time in nanoseconds a path.</summary>
/// <param name="Name">What the report calls it.</param>
/// <param name="Command">How to run it, or null if it could not be built.</param>
/// <param name="Line">How the line with its time starts. Without one, the time is the last line.</param>
internal sealed record Baseline(string Name, string[]? Command, string Line = "")
{
    /// <summary>The paths of a scenario, in the baselines and in the kernel that is set beside them.</summary>
    public const int Paths = 20;

    private const string TunedLine = "Philox-10, inverse CDF, table exp";

    /// <summary>The hand-tuned C++ for the widest vectors that the runtime may use.</summary>
    public static Baseline Tuned() => Avx512F.IsSupported
        ? new("Tuned C++, AVX-512", Build("life_tuned", "-march=native -mprefer-vector-width=512 -ffast-math"), TunedLine)
        : new("Tuned C++, AVX2", Build("life_tuned_avx2", "-march=native -mno-avx512f -ffast-math"), TunedLine);

    public static Baseline Plain() => new("Plain C++", Build("life_plain", ""));

    public static Baseline NumPy() => new("NumPy", Python("life_numpy.py"));

    public static Baseline Numba() => new("Numba", Python("life_numba.py"));

    /// <summary>NaN if it can't run here, so that the other rows still print.</summary>
    public double Time(int scenarios)
    {
        if (Command is null || TryRun([.. Command, $"{scenarios}", $"{Paths}"]) is not { } run)
            return double.NaN;
        var line = run.Output.Trim().Split('\n').Last(text => text.StartsWith(Line, StringComparison.Ordinal));
        return double.Parse(line[Line.Length..].Trim().Split(' ')[0], CultureInfo.InvariantCulture);
    }

    private static string Source(string file) => Path.Combine(AppContext.BaseDirectory, "baselines", file);

    public static string[] Python(string file) => [Environment.GetEnvironmentVariable("PYTHON") ?? "python3", Source(file)];

    private static string[]? Build(string name, string flags)
    {
        var options = $"-std=c++17 -O3 {flags}".Trim().Split(' ');
        return TryRun(["g++", .. options, Source($"{name}.cpp"), "-o", Source(name), "-lm"]) is null ? null : [Source(name)];
    }

    public static Child? TryRun(string[] command)
    {
        try
        {
            return Child.Run(command);
        }
        catch (Exception failure) when (failure is IOException or Win32Exception)
        {
            Console.Error.WriteLine($"A baseline is left out. {failure.Message}");
            return null;
        }
    }
}
