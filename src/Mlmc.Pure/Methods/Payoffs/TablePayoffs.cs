using Mlmc.Numerics;
using Mlmc.Planning;
using Mlmc.Steps;

namespace Mlmc.Methods.Payoffs;

/// <summary>Searches a table's rows for rare payoffs. That comes before the survey, which they would mislead.</summary>
internal static class TablePayoffs
{
    /// <summary>One row in this many is searched, which adds three quarters to a small table's survey.</summary>
    private const int RowsForEach = 4;

    /// <summary>The outermost rows are picked among this many times as many.</summary>
    private const int Candidates = 16;

    private const int PlainPaths = 2;

    /// <summary>It is null where the paths aren't ours to draw, or the budget is too small.</summary>
    public static Procedure<PayoffOutcome?> Search(ScenarioTable table, Objective objective, int dimension, double allowance) =>
        Procedure.State.Then(start =>
        {
            var count = Math.Min(PayoffSearch.ScenariosFor(dimension, allowance / 2, start.Tau), table.Rows / RowsForEach);
            if (count < PayoffSearch.LeastScenarios) return Procedure.Return<PayoffOutcome?>(null);
            TableRows rows = new([.. PayoffSearch.EvenSteps(table.Rows, count / 2), .. Outermost(table, count / 2)]);
            var goals = objective.Leading.Select(lead => (lead, objective.ErrorOf(lead)));
            return from plain in Procedure.Draw(new(rows, PlainPaths, PlainPaths))
                   from found in PayoffSearch.Among(rows, (plain.Halves(), PlainPaths), dimension, goals, allowance)
                   from spent in Procedure.State
                   select (PayoffOutcome?)new(found.Mixture, found.UnseenFarPayoff, spent.InnerSamples, spent.Cost);
        });

    /// <summary>Rows far from the middle, in their factors' deviations. They play the part of widened scenarios.</summary>
    private static IEnumerable<int> Outermost(ScenarioTable table, int count)
    {
        var rows = PayoffSearch.EvenSteps(table.Rows, Math.Min(table.Rows, Candidates * count));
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
