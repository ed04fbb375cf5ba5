using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace Mlmc.Bench;

/// <summary>The value of information on several decisions whose benefits are Gaussian.</summary>
internal static class DecisionAccuracy
{
    public static void Print(int replications)
    {
        Console.WriteLine("| Benefits | Noise | Goal | Cost | RMSE / goal | Coverage | Warned |\n|---|---|---|---|---|---|---|");
        foreach (var (means, noise, goal) in new (double[], double, double)[]
        {
            ([0, 0], 1, 0.01), ([0, 0, 0, 0, 0], 1, 0.01), ([0, 2], 1, 0.002),
            ([0, 0.3, 0.5], 1, 0.01), ([0, 0.3, 0.5], 1, 0.003), ([0, 0.3, 0.5], 3, 0.01),
            ([0, 0.3, 0.5], 10, 0.03), ([0, 0, 0.2, 0.2, 1, -1], 2, 0.01),
        })
        {
            var model = NestedModel.CreateMany(
                draw => Array.ConvertAll(means, mean => mean + draw.Normal()),
                (benefits, draw) => Array.ConvertAll(benefits, benefit => benefit + (noise * draw.Normal())),
                means.Select((_, at) => $"decision {at + 1}"));
            Row($"Independent, with means {string.Join(", ", means)}", model, noise, goal, MeanOfLargest(means) - means.Max(),
                replications);
        }

        var opposite = NestedModel.CreateMany(
            draw => draw.Normal(), (y, draw) => y + (2 * draw.Normal()) is var gain ? [gain, -gain] : [], ["buy", "sell"]);
        Row("Opposite, so that their sum is 0", opposite, 2, 0.01, Math.Sqrt(2 / Math.PI), replications);
    }

    /// <summary>Of independent normals with deviation 1, from the product of their distribution functions.</summary>
    private static double MeanOfLargest(double[] means)
    {
        const double Reach = 10;
        double Beyond(double x) => 1 - means.Aggregate(1.0, (product, mean) => product * Normal.CDF(mean, 1, x));
        return Integrate.GaussLegendre(Beyond, -Reach, Reach, 256) - Reach;
    }

    private static void Row(string label, NestedModel model, double noise, double goal, double exact, int replications)
    {
        var runs = Replications.Of(replications, seed =>
        {
            var run = model.ValueOfInformation(Goal.Rmse(goal), seed, new() { Threads = 1 });
            return (run.Cost, Estimate: run.Estimates[0], IsWarned: !run.Warnings.IsEmpty);
        });
        var estimates = Array.ConvertAll(runs, run => run.Estimate);
        Console.WriteLine(
            $"| {label} | {noise} | {goal} | {runs.Average(run => run.Cost):0.0e0} " +
            $"| {Replications.Rmse(estimates, exact) / goal:0.00} | {Replications.Coverage(estimates, exact):0.0%} " +
            $"| {runs.Average(run => run.IsWarned ? 1.0 : 0):0%} |");
    }
}
