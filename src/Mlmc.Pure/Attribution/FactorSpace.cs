using Mlmc.Numerics;

namespace Mlmc.Attribution;

/// <summary>What describes a scenario: named factors, or else its outer normals.</summary>
/// <param name="Names">The factors' names.</param>
/// <param name="ValuesOf">Gives the factors of each of some scenarios.</param>
/// <param name="LawOf">A named factor's own distribution. Normals have none here.</param>
internal sealed record FactorSpace(
    ImmutableArray<string> Names, Func<KeptScenario[], double[][]> ValuesOf, Func<int, FactorLaw>? LawOf)
{
    public static FactorSpace OfNormals(int dimension, Func<int, long[], double[][]> normalsOf)
    {
        double[][] Of(KeptScenario[] scenarios)
        {
            var points = new double[scenarios.Length][];
            foreach (var level in Enumerable.Range(0, points.Length).GroupBy(at => scenarios[at].Level))
            {
                var normals = normalsOf(level.Key, [.. level.Select(at => scenarios[at].Number)]);
                foreach (var (row, at) in level.Index()) points[at] = normals[row];
            }

            return points;
        }

        return new([.. Enumerable.Range(1, dimension).Select(at => $"draw {at}")], Of, null);
    }

    public static FactorSpace OfNamed(ImmutableArray<string> names, Lazy<KeptSample> sample)
    {
        Lazy<double[]> weights = new(() => Array.ConvertAll(sample.Value.Scenarios, one => one.Weight));
        return Remembering(
            names,
            one => Array.ConvertAll(one.Details!.Factors, column => column[one.Row]),
            at => new(Array.ConvertAll(sample.Value.Scenarios, one => one.Details!.Factors[at][one.Row]), weights.Value));
    }

    public static FactorSpace Of(ScenarioTable table)
    {
        // So many rows place a 99th percentile to a tenth of a point, and all of a large table's would be slow to sort.
        const int AmpleRows = 20_000;

        // The rows are drawn at random, as a table's rows may repeat a pattern.
        Lazy<int[]> rows = new(() =>
            [.. Enumerable.Range(0, table.Rows).Where(row => default(KeyedNumbers).Uniform(row) * table.Rows < AmpleRows)]);
        FactorLaw LawOf(int at) =>
            new(Array.ConvertAll(rows.Value, row => table.Columns[at][row]), Array.ConvertAll(rows.Value, table.WeightOf));
        return Remembering(table.Factors, one => Array.ConvertAll(table.Columns, column => column[one.Number]), LawOf);
    }

    /// <summary>Where a value lies in its factor's distribution.</summary>
    public double LevelOf(int factor, double value) => LawOf?.Invoke(factor).LevelOf(value) ?? Portable.NormalCdf(value);

    /// <summary>
    /// A point whose every factor is standard normal over all scenarios. A uniform number spreads out the ties, or a factor with
    /// two values would always make two regions.
    /// </summary>
    public double[] NormalScores(double[] values, double uniform) =>
        LawOf is null ? values : [.. values.Select((value, factor) => LawOf(factor).ScoreOf(value, uniform))];

    /// <summary>A space of named factors, in which each law is made once, when it is first asked for.</summary>
    public static FactorSpace Remembering(
        ImmutableArray<string> names, Func<KeptScenario, double[]> valuesOf, Func<int, FactorLaw> lawOf)
    {
        Lazy<FactorLaw>[] laws = [.. names.Select((_, at) => new Lazy<FactorLaw>(() => lawOf(at)))];
        return new(names, scenarios => Array.ConvertAll(scenarios, valuesOf.Invoke), at => laws[at].Value);
    }
}
