using MathNet.Numerics.Distributions;
using static System.Math;

namespace Mlmc.Bench;

/// <summary>The models of the proxy method's benchmark.</summary>
internal static class TableModels
{
    /// <summary>It has kinks, interactions, and skewed and unequal noise.</summary>
    private static readonly TableModel Insurer =
        new(15, InsurerLoss) { Deviation = x => 90 * Exp((0.2 * x[6]) - (0.15 * x[0])), Noise = NoiseLaw.Skewed };

    private static readonly double[] Loads = [.. Enumerable.Range(1, 50).Select(at => Pow(-1, at) / Sqrt(at))];

    private static readonly (double Strike, double Size)[] Puts =
        [(0.9, 300), (1, 200), (1.1, 250), (0.95, 150), (1.05, 200), (1, 100)];

    public static TableModel Named(string name) => name switch
    {
        "insurer" => Insurer,
        "insurer-good-proxy" => Insurer with { OwnProxy = x => (0.9 * InsurerLoss(x)) + (2 * x[9]) + Scrambled(x[1]) },
        "insurer-bad-proxy" => Insurer with { OwnProxy = x => InsurerLoss(x) * (x[0] < -1.5 && x[8] > 0.5 ? 0.3 : 1) },
        "vendor" => new(18, VendorLoss)
        {
            Deviation = x => 40 + (0.6 * Abs(VendorLoss(x))),
            Noise = NoiseLaw.Skewed,
            Columns = VendorColumns,
        },
        "book" => new(14, HedgedBook) { Deviation = x => 25 * Exp(0.1 * (x[13] - x[0])) },
        "regions" => new(3, x => x.Max(Abs)),
        "factors50" =>
            new(50, x => Exp(0.5 * x.Zip(Loads, (one, load) => one * load).Sum() / Sqrt(Loads.Sum(load => load * load)))),
        "misfit3" => new(10, x => Scrambled(x[0])),
        "idle-factors" => new(3, x => x[2]) { Columns = x => x[..2] },
        "idle-factors-noisy" => Named("idle-factors") with { Deviation = _ => 10 },
        "weak-factors" => new(3, x => (0.2 * x[0]) + x[2]) { Columns = x => x[..2], Deviation = _ => 3, Noise = NoiseLaw.Skewed },
        "corner" => new(10, x => Index(x[2..]) + (x[0] > 1.7 && x[1] > 1.7 ? 4 : 0)),
        "specks" => new(10, x => Index(x[1..]) + (Scrambled(x[0]) > 2.968 ? 8 : 0)),
        "specks-low" => new(10, x => Index(x[1..]) + (Scrambled(x[0]) > 2.326 ? 1.5 : 0)),
        "cap2.4" => new(1, x => Min(x[0], 2.4)),
        "cap2.62" => new(1, x => Min(x[0], 2.62)),
        "uneven-noise" => new(10, x => Index(x[1..])) { Deviation = x => Exp(0.7 * x[0]), Noise = NoiseLaw.Skewed },
        "jumps" => new(1, Index) { Deviation = _ => Sqrt(4.21), Noise = NoiseLaw.Jumps },
        _ => throw new ArgumentOutOfRangeException(nameof(name)),
    };

    private static double Index(double[] x) => x.Sum() / Sqrt(x.Length);

    /// <summary>A standard normal function of a factor that no regression can learn.</summary>
    private static double Scrambled(double x) => Normal.InvCDF(0, 1, Clamp((1000 * x) - Floor(1000 * x), 1e-7, 1 - 1e-7));

    public static double Put(double forward, double strike, double deviation)
    {
        var d = (Log(strike / forward) / deviation) + (deviation / 2);
        return (strike * Normal.CDF(0, 1, d)) - (forward * Normal.CDF(0, 1, d - deviation));
    }

    /// <summary>Guarantees on a fund, lapses that bite when rates rise, credit, longevity, and a buffer that runs out.</summary>
    private static double InsurerLoss(double[] x)
    {
        var (fund, rate) = (Exp((0.16 * x[0]) + (0.08 * x[1]) + (0.05 * x[2])), (0.8 * x[3]) + (0.3 * x[0]) + (0.3 * x[4]));
        var gross = (300 * Max(1.05 - fund, 0) * (1 - (0.15 * x[5]) + (0.1 * x[6]))) + (22 * Max(-rate, 0) * (1 + (0.2 * x[7])))
            + (25 * Exp(0.3 * x[5]) * Max(rate - 0.8, 0)) + (14 * Exp((0.4 * x[8]) - (0.3 * x[0]))) + (9 * x[7])
            + (6 * x[9]) + (5 * Abs(x[10])) + (4 * x[11]) + (3 * x[12]) + (2 * x[13] * x[14]);
        return (gross + Max(gross - 100, 0)) / 2;
    }

    /// <summary>Short delta-hedged puts on six correlated assets, whose volatilities move too.</summary>
    private static double HedgedBook(double[] x) => Puts.Select((put, at) =>
    {
        var (spot, delta) = (Exp(0.06 * ((0.7 * x[0]) + (0.714 * x[1 + at]))), -Normal.CDF(0, 1, (Log(put.Strike) / 0.1) - 0.05));
        var deviation = 0.1 * Exp(0.1 * (x[7 + at] + x[13] - x[0]));
        return put.Size * (Put(spot, put.Strike, deviation) - Put(1, put.Strike, 0.1) - (delta * (spot - 1)));
    }).Sum();

    /// <summary>Student's t and lognormal factors in real units, and mostly zero, binary, constant and twin ones.</summary>
    private static double[] VendorColumns(double[] x)
    {
        double Correlated(int at) => (0.6 * x[0]) + (0.8 * x[at]);
        var divisor = Sqrt(x[9..13].Average(one => one * one));
        var (equity, spread) = (1e4 * Exp(-0.15 * Correlated(13)), 1e-2 * Exp(0.5 * Correlated(14)));
        return
        [
            equity, spread, x[15] > 2.05 ? 1e6 * Exp(0.7 * x[16]) : 0, x[17] > 1.3 ? 1 : 0, 1e-4 * Correlated(1) / divisor,
            0.02 + (5e-3 * Correlated(2) / divisor), .. Enumerable.Range(3, 6).Select(at => 100 * Correlated(at) / divisor),
            7, equity, (3 * spread) + 1,
        ];
    }

    private static double VendorLoss(double[] x)
    {
        var c = VendorColumns(x);
        var gross = (300 * Put(c[0] / 1e4, 1, 0.15) * (1 + (10 * Max(0.02 - c[5], 0)))) + (1500 * c[1]) + Min(2e-5 * c[2], 80)
            + (c[3] * (8 + (6e-2 * Abs(c[6])))) + (4e4 * c[4]) + (900 * Abs(c[5] - 0.02)) + (3e-2 * c[7])
            + (2e-2 * Max(c[8], c[9]));
        return (0.6 * gross) + (0.4 * Max(gross - 110, 0));
    }
}
