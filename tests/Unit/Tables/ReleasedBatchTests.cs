using System.Globalization;

namespace Unit.Tables;

/// <summary>
/// A batch of the second release (d6b344b), with a proxy column and two rows that failed on the first night. That build only
/// added files, so the files of the first steps are the whole directory of an earlier night. These tests use only the command.
/// </summary>
public sealed class ReleasedBatchTests : BatchScratch
{
    private static readonly string Stored = Path.Combine(AppContext.BaseDirectory, "Fixtures", "Batches", "second-release");

    private static readonly string[] Orders = ["order-1.csv", "order-1-retry-1.csv", "order-2.csv", "order-3.csv"];

    /// <summary>How the SHA-256 of each order's results starts.</summary>
    private static readonly string[] Results = ["56df3f7604a734f0", "681f0a456e795f2b", "c7fd098703b35096", "0f3abeb9ad7e5559"];

    [Theory]
    [InlineData(0, 0)]
    [InlineData(1, 296)]
    [InlineData(2, 300)]
    [InlineData(3, 946)]
    public void It_goes_on_from_any_night_with_the_order_that_was_due_and_its_earlier_results(int nights, long paths)
    {
        Restore(nights);
        var state = Succeed("batch status --json", Dir);
        Assert.Equal(In(Orders[nights]), OrderOf(state));
        AssertIssued(Orders[nights]);
        File.Delete(OrderOf(state));
        Succeed("batch status", Dir);
        AssertIssued(Orders[nights]);

        while (OrderOf(state) is { } order)
        {
            var rows = ToyTable.Run(order);
            paths += rows.Sum(row => row.Paths.Length);
            state = Next(ToyTable.Long(rows));
        }

        Assert.Equal((3, paths), ((int)state.Json["rounds"], state.InnerSamples));
        Assert.Equal(Results[..nights], Accepted(state).Take(nights));

        // The table has 150 rows, so its VaR at 90% is the 135th loss.
        var losses = File.ReadLines(Path.Combine(Stored, Orders[0])).Skip(1).Select(line => line.Split(','))
            .Select(cells => ToyTable.Loss(Number(cells[3]), Number(cells[4])));
        state.AssertNear(losses.Order().ElementAt(134), 3.5 * 0.1);
    }

    [Fact]
    public void Its_estimate_so_far_is_the_same()
    {
        Restore(3);
        AssertResult(Succeed("batch status --json", Dir), 1.947036008682457, 2.752714473330082, 946);
    }

    [Theory]
    [InlineData(3)]
    [InlineData(4)]
    public void Its_last_results_give_the_same_values_whichever_version_takes_them(int nights)
    {
        Restore(nights);
        var state = nights == 4
            ? Succeed("batch status --json", Dir)
            : Next(File.ReadAllText(Path.Combine(Stored, "accepted", $"{Results[3]}.csv")));
        AssertResult(state, 2.0559032888099398, 2.758414187966619, 2146);
        Assert.Null(OrderOf(state));
        Assert.Equal(Results, Accepted(state));
    }

    [Fact]
    public void It_is_refined_with_its_results_kept()
    {
        Restore(4);
        var order = OrderOf(Succeed("batch refine --rmse 0.02 --json", Dir));
        var rows = ToyTable.Run(order);
        var state = Next(ToyTable.Long(rows));
        Assert.Equal((In("order-4.csv"), 2146 + rows.Sum(row => row.Paths.Length)), (order, state.InnerSamples));
        Assert.Equal(2.0559032888099398, state.Number("value"), 4 * 0.1);
        Assert.InRange(state.Number("standardError"), 0, 1.5 * 0.02);
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    private static IEnumerable<string> Accepted(Outcome state) =>
        state.Json["accepted"].AsArray().Select(file => ((string)file["sha256"])[..16]);

    private static void AssertResult(Outcome state, double quantile, double shortfall, long paths)
    {
        Assert.Equal(quantile, state.Number("value"), 1e-9);
        Assert.Equal(shortfall, state.Number("value", 1), 1e-9);
        Assert.Equal(1.902, (double)state.Json["estimates"][0]["proxy"]["value"], 1e-12);
        Assert.Equal(paths, state.InnerSamples);
    }

    private void AssertIssued(string order) =>
        Assert.Equal(File.ReadAllBytes(Path.Combine(Stored, order)), File.ReadAllBytes(In(order)));

    private void Restore(int nights)
    {
        string[] files =
        [
            "state/batch.json", "state/table.bin", "state/factor-1.bin", "state/factor-2.bin", "state/proxy.bin",
            .. Enumerable.Range(1, nights + 1).Select(step => $"state/step-{step}.bin"),
            .. Orders.Take(nights + 1), .. Results.Take(nights).Select(hash => $"accepted/{hash}.csv"),
        ];
        foreach (var file in files)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(In(file)));
            File.Copy(Path.Combine(Stored, file), In(file));
        }
    }
}
