using Mlmc.Estimation;
using Mlmc.Samples;
using Properties.Generators;

namespace Properties.Exact;

/// <summary>
/// Three windows of 2.8 deviations hold 4, some and 16 scenarios, so a smooth tail would put √(4 × 16) = 8 in the middle one.
/// By the delta method, the count less κ times that has the variance count + κ² (4 + 16) / 4.
/// </summary>
public class DensityBumpTests
{
    private const double Threshold = 50, Noise = 2, Far = -1000;

    [Theory]
    [InlineData(0, 3, 0.5)]
    [InlineData(0, 3, 2)]
    [InlineData(2, 4, 0.5)]
    [InlineData(-2, 4, 0.5)]
    public void A_bump_must_pass_three_errors_at_the_threshold_and_four_beside_it(double place, int errors, double blur)
    {
        var curvature = Math.Min(1.6, Math.Exp(2 * 1.4 * 1.4 * blur * blur / Math.Log(100)));
        foreach (var count in Enumerable.Range(24, 16))
        {
            var rows = Hand.Around([.. Lumps(place, count), Far]);
            var error = Math.Sqrt(count + (curvature * curvature * 5));
            var mass = count - (8 * curvature) > errors * error ? (count - 8 + (2 * error)) / 0.76 / rows.Count : 0;
            Close.Equal(mass, MassNear(rows, new(0.01, Noise / blur, Noise, 3, [], 1)));
        }
    }

    // Two scenarios of one stratum in one window add no variance, and each window adds one gap as a guard.
    [Fact]
    public void A_weighted_bump_takes_its_error_from_the_strata()
    {
        double[] losses =
        [
            .. Lumps(0, 40).SelectMany((loss, at) => at % 2 == 0 ? new[] { loss, Far } : [-Far, loss]),
            .. Enumerable.Repeat(Threshold, 10),
        ];
        var rows = Hand.Around(losses) with { Weights = [.. losses.Select(_ => 0.25)] };
        var error = Math.Sqrt(40 + 5 + (1 + 1 + (1.0 / 16)));
        var edge = new TailShape(0.01, double.PositiveInfinity, Noise, 3, [], 0.25);
        Close.Equal((50 - 8 + (2 * error)) * 0.25 / 0.76 / rows.Count, MassNear(rows, edge));
    }

    // The side windows count against the middle one, by 1 and by ¼.
    [Fact]
    public void A_stratum_across_two_windows_adds_both_slopes_to_its_gap()
    {
        double[] partners = [.. Lumps(0, 0), .. Enumerable.Repeat(Far, 60)];
        var rows = Hand.Around(partners.SelectMany(loss => new[] { loss, Threshold + (0.1 * Noise) }));
        var error = Math.Sqrt((4 * 2 * 2) + (16 * 1.25 * 1.25) + 60 + (1 + 1 + (1.0 / 16)));
        var edge = new TailShape(0.01, double.PositiveInfinity, Noise, 3, [], 1);
        var weighted = rows with { Weights = [.. Enumerable.Repeat(1.0, rows.Count)] };
        Close.Equal((80 - 8 + (2 * error)) / 0.76 / rows.Count, MassNear(weighted, edge));
    }

    [Fact]
    public void An_empty_window_counts_as_one_scenario_and_no_noise_shows_no_atom()
    {
        var (rows, edge) = (Hand.Around(Enumerable.Repeat(Threshold, 40)), new TailShape(0.01, 1e9, Noise, 3, [], 1));
        Close.Equal((40 - 1 + (2 * Math.Sqrt(40.5))) / 0.76 / 40, MassNear(rows, edge));
        Assert.Equal(0, MassNear(rows, edge with { Noise = 1e-11 }));
    }

    // 5.6 is 2.8 deviations, which three steps of 2 cover.
    [Fact]
    public void On_a_lattice_each_window_holds_as_many_points()
    {
        double[] even = [.. Enumerable.Range(-10, 21).SelectMany(at => Enumerable.Repeat(Threshold + (2 * at), 10))];
        var edge = new TailShape(0.01, 1e9, Noise, 3, [], 1) { LatticeStep = 2 };
        var bumpy = Hand.Around([.. even, .. Enumerable.Repeat(Threshold, 70)]);
        Assert.Equal(0, MassNear(Hand.Around(even), edge));
        Close.Equal((70 + (2 * Math.Sqrt(100 + 15))) / 0.76 / bumpy.Count, MassNear(bumpy, edge));
    }

    private static IEnumerable<double> Lumps(double place, int count) =>
        from lump in new[] { (Window: -1, Count: 4), (Window: 0, Count: count), (Window: 1, Count: 16) }
        from loss in Enumerable.Repeat(Threshold + (Noise * (place + 0.1 + (2.8 * lump.Window))), lump.Count)
        select loss;

    private static double MassNear(HalfMeans rows, TailShape edge) =>
        DensityBump.MassNear(Hand.Summarize(rows), Payoff.Above, Threshold, edge);
}
