using Mlmc.Estimation;

namespace Mlmc.Results;

/// <summary>Joins a total's result with those of its outputs, each of which was estimated as a loss of its own.</summary>
internal static class Standalone
{
    public static Fault NoOutputs(string remedy) => new("standalone", "true", $"needs two or more outputs: {remedy}");

    /// <param name="total">The result for their sum.</param>
    /// <param name="outputs">Each output's result, for the targets that want stand-alone figures.</param>
    /// <param name="correlation">
    /// The correlation of two estimates of a target, by their places. The total comes after the outputs.
    /// Null says that it is unknown.
    /// </param>
    public static Result Join(
        Result total, IReadOnlyList<(string Name, Result Result)> outputs, Func<Target, int, int, double?> correlation)
    {
        Estimate Joined(Estimate whole)
        {
            if (!outputs[0].Result.Estimates.Any(one => one.Target == whole.Target)) return whole;
            Interval[] alone = [.. outputs.Select(one => one.Result.Estimates.First(its => its.Target == whole.Target).Interval)];
            (double Factor, Interval Part)[] parts = [.. alone.Select(one => (1.0, one)), (-1, whole.Interval)];
            double? Covariance(int one, int other) =>
                correlation(whole.Target, one, other) * parts[one].Part.StandardError * parts[other].Part.StandardError;
            return whole with
            {
                Explanation = whole.Explanation with
                {
                    Standalone = [.. outputs.Zip(alone, (output, interval) => new StandaloneFigure(output.Name, interval))],
                },
                Diversification = new(Interval.Sum(parts, Covariance)),
            };
        }

        var own = from output in outputs
                  from warning in output.Result.Warnings
                  where warning.Target is not null || !total.Warnings.Contains(warning)
                  select warning.In($"{output.Name} alone");
        return total with { Estimates = [.. total.Estimates.Select(Joined)], Warnings = [.. total.Warnings, .. own] };
    }
}
