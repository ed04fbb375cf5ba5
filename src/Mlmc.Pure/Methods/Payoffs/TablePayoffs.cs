using Mlmc.Numerics;
using Mlmc.Planning;
using Mlmc.Samples;

namespace Mlmc.Methods.Payoffs;

/// <summary>Searches a table's rows for rare payoffs. That comes before the survey, which they would mislead.</summary>
internal static class TablePayoffs
{
    /// <summary>One row in this many is searched, so that the search costs less than the survey.</summary>
    private const int RowsForEach = 4;

    /// <summary>
    /// So many rows hit a payoff of probability 1e-6 about ten times. A smaller table's rows are taken more than once.
    /// </summary>
    private const int LeastRows = 256;

    /// <summary>The outermost rows are picked among this many times as many.</summary>
    private const int Candidates = 16;

    private const int PlainPaths = 2;

    /// <summary>The outcome is null where the library doesn't draw the paths, or the budget is too small.</summary>
    public static Procedure<PayoffOutcome?> Search(ScenarioTable table, Objective objective, int dimension, double allowance) =>
        Procedure.State.Then(start =>
        {
            var wanted = Math.Max(LeastRows, table.Rows / RowsForEach);
            var count = Math.Min(PayoffSearch.ScenariosFor(dimension, allowance / 2, start.Tau), wanted);
            if (count < PayoffSearch.LeastScenarios) return Procedure.Return<PayoffOutcome?>(null);
            TableRows rows =
                new([.. Places.EvenSteps(table.Rows, count / 2), .. Outermost(table, Math.Min(table.Rows, count / 2))]);
            var goals = objective.Leading.Select(lead => (lead, objective.ErrorOf(lead)));
            return from plain in Procedure.Draw(new SampleRequest(rows, PlainPaths, PlainPaths))
                   from found in PayoffSearch.Among(rows, (plain.Halves(), PlainPaths), dimension, goals, allowance)
                   from spent in Procedure.State
                   select (PayoffOutcome?)new(found, spent.InnerSamples, spent.Cost);
        });

    /// <summary>Rows far from the middle, in their factors' deviations. They play the part of widened scenarios.</summary>
    private static IEnumerable<int> Outermost(ScenarioTable table, int count)
    {
        var rows = Places.EvenSteps(table.Rows, Math.Min(table.Rows, Candidates * count));
        var (factors, distances) = (new PointColumns(table.ByFactor([.. rows]), rows.Length), new double[rows.Length]);
        for (var factor = 0; factor < factors.Dimension; factor++)
        {
            var mean = factors[factor].ToArray().Average();
            foreach (ref var value in factors[factor]) value -= mean;
            if (Vectors.Dot(factors[factor], factors[factor]) is > 0 and var squares)
                Vectors.AddScaledSquares(distances, 1 / squares, factors[factor]);
        }

        return Enumerable.Range(0, rows.Length).OrderByDescending(at => distances[at]).Take(count).Select(at => rows[at]);
    }
}
