using Mlmc.Attribution;
using Mlmc.Methods.Files;
using Mlmc.Samples;

namespace Mlmc.Results;

/// <summary>What the output columns of results files add to their result.</summary>
internal static class FileOutputs
{
    /// <param name="result">The result for the outputs' sum.</param>
    /// <param name="totals">The sum, in each file.</param>
    /// <param name="outputs">Each output, in each file.</param>
    /// <param name="hasUndividedBase">Whether the sum also holds own funds that are in no output.</param>
    public static Result Added(
        Result result, ExternalSample[] totals, (string Name, ExternalSample[] Files)[] outputs, bool hasUndividedBase)
    {
        if (outputs is []) return result;
        result = totals is [var only] ? WithContributions(result, only, outputs, hasUndividedBase) : result;
        var targets = result.State.Objective.ForEachOutput(_ => 0).Targets;
        if (targets.IsEmpty) return result;

        var alone = Array.ConvertAll(outputs, one => (one.Name, Result: Estimator.Read(one.Files, targets, null, 0).OrThrow()));
        (ExternalSample File, Result Result)[] all =
            [.. outputs.Zip(alone, (one, its) => (one.Files[0], its.Result)), (totals[0], result)];
        var influences = targets.ToDictionary(
            target => target, target => Array.ConvertAll(all, one => Influences(one.File, one.Result, target)));
        return Standalone.Join(result, alone, (target, one, other) =>
            totals.Length == 1 ? Numerics.Vectors.Dot(influences[target][one], influences[target][other]) : null);
    }

    /// <summary>Each scenario's influence on a target, scaled so that the squares add up to 1.</summary>
    private static double[] Influences(ExternalSample file, Result result, Target target)
    {
        var f = target.Influence(result.Quantile(target.At), 1);
        var rule = file.HasHalves ? TermRule.Richardson(file.Halves.FirstShare) : TermRule.Plain;
        double[] terms = [.. Enumerable.Range(0, file.Count).Select(row => file.Halves.Term(row, rule, f))];
        var mean = terms.Select((term, row) => file.Probability(row) * term).Sum();
        terms = [.. terms.Select((term, row) => file.Probability(row) * (term - mean))];
        return Numerics.Vectors.Times(terms, 1 / Math.Sqrt(Numerics.Vectors.Dot(terms, terms) + 1e-300));
    }

    private static Result WithContributions(
        Result result, ExternalSample total, (string Name, ExternalSample[] Files)[] outputs, bool hasUndividedBase)
    {
        KeptSample Kept()
        {
            double[][] Columns(Func<HalfMeans, double[]> half)
            {
                double[][] own = [.. outputs.Select(one => half(one.Files[0].Halves))];
                return hasUndividedBase
                    ? [.. own, [.. half(total.Halves).Select((sum, row) => sum - own.Sum(one => one[row]))]]
                    : own;
            }

            ScenarioDetails details = new(Columns(one => one.First), Columns(one => one.Second), []);
            KeptScenario Of(int row) => new(total.Halves, details, row, 0, row, total.Probability(row) * total.Count);
            return new([.. Enumerable.Range(0, total.Count).Select(Of)], [total.Count]);
        }

        ImmutableArray<string> names =
            [.. outputs.Select(one => one.Name), .. hasUndividedBase ? [Contribution.UndividedBase] : Array.Empty<string>()];
        var (explainer, law) = (new Explainer(new(Kept), names, FactorSpace.OfNormals(0, (_, _) => [])), result.Distribution);
        Estimate Explained(Estimate one) => !one.Target.IsAtLevel ? one : one with
        {
            Explanation = one.Explanation with
            {
                Contributions =
                    explainer.Of(one, () => (law.Quantile(one.Target.At), law.LeastScale(one.Target.At))).Contributions,
            },
        };
        return result with { Estimates = [.. result.Estimates.Select(Explained)] };
    }
}
