using MathNet.Numerics.Distributions;
using Mlmc.Reports;

namespace Mlmc.Bench;

/// <summary>Draws the paper's first figure again, from the life model's closed forms.</summary>
internal static class LifeFigures
{
    public static void Write(string folder)
    {
        var life = BuiltInModel.Create("life");
        var (law, drift, volatility) = (life.Law!, life.Model.Parameters["drift"], life.Model.Parameters["volatility"]);
        var quantile = law.Quantile(0.995);
        var bins = Enumerable.Range(-36, 106).Select(step => (From: 5.0 * step, To: 5.0 * (step + 1)))
            .Select(bin => (bin.From, bin.To, Density: (law.Cdf(bin.To) - law.Cdf(bin.From)) / (bin.To - bin.From)));
        var normals = Enumerable.Range(1, 400).Select(step => Normal.InvCDF(0, 1, 0.0005) * (1 - (step / 200.0)));
        double Stock(double normal) => 100 * Math.Exp(drift - (volatility * volatility / 2) + (volatility * normal));
        Dot[] density = [.. bins.SelectMany(bin => new Dot[] { new(bin.From, bin.Density), new(bin.To, bin.Density) })];
        Dot[] losses = [.. normals.Select(normal => new Dot(Stock(normal), law.Loss(normal)))];
        Chart[] charts =
        [
            new("loss-density", "", "The exact law of the loss", new("Loss"), new("Density"),
                [new("", Stroke.Filled, [.. density])])
            {
                Markers = [new($"VaR 99.5% = {quantile:F2}", quantile, quantile, quantile)],
            },
            new("loss-by-stock", "", "The loss as a function of the stock", new("Stock after a year, from 100"), new("Loss"),
                [new("", Stroke.Line, [.. losses])]),
        ];
        Directory.CreateDirectory(folder);
        foreach (var chart in charts) File.WriteAllText(Path.Combine(folder, $"{chart.Name}.svg"), ChartSvg.Of(chart));
    }
}
