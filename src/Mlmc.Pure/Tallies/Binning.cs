using System.Runtime.CompilerServices;
using Mlmc.Samples;

namespace Mlmc.Tallies;

/// <summary>Adds scenarios to the cells of a grid. This is the only work done for each scenario outside the model.</summary>
internal static class Binning
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(Span<BinSums> cells, Grid grid, HalfMeans rows, TermRule rule)
    {
        if (rows.Weights is not null)
        {
            AddStrata(cells, grid, rows, rule);
            return;
        }

        var total = rule.Mean + rule.First + rule.Second;
        var halves = rule != TermRule.Plain;
        for (var row = 0; row < rows.Count; row++)
        {
            var running = new Running(total);
            var (first, second) = (rows.First[row], rows.Second[row]);

            // The mean lies between the halves, so this is the order from the top down.
            var firstOnTop = rule.First == rule.Second || first >= second;
            if (halves) running.Step(cells, grid, double.MaxNative(first, second), firstOnTop ? rule.First : rule.Second, 1, 1);
            running.Step(cells, grid, rows.Mean(row), rule.Mean, 1, 1);
            if (halves) running.Step(cells, grid, double.MinNative(first, second), firstOnTop ? rule.Second : rule.First, 1, 1);
        }
    }

    private static void AddStrata(Span<BinSums> cells, Grid grid, HalfMeans rows, TermRule rule)
    {
        Span<(double Loss, double Coefficient, int Row)> steps = stackalloc (double, double, int)[6];
        for (var row = 0; row < rows.Count; row += 2)
        {
            var count = 0;
            for (var member = row; member < row + 2; member++)
            {
                Insert(steps, count++, (rows.Mean(member), rule.Mean, member));
                if (rule.First != 0) Insert(steps, count++, (rows.First[member], rule.First, member));
                if (rule.Second != 0) Insert(steps, count++, (rows.Second[member], rule.Second, member));
            }

            var running = new Running((rule.Mean + rule.First + rule.Second) * (rows.Weight(row) - rows.Weight(row + 1)));
            foreach (var (loss, coefficient, member) in steps[..count])
            {
                running.Step(cells, grid, loss, coefficient, rows.Weight(member), member == row ? 1 : -1);
            }
        }
    }

    private static void Insert(Span<(double Loss, double, int)> descending, int count, (double Loss, double, int) step)
    {
        for (; count > 0 && descending[count - 1].Loss < step.Loss; count--) descending[count] = descending[count - 1];
        descending[count] = step;
    }

    /// <summary>The sums S0 and S1 of one scenario, or their gap within one stratum, as the threshold comes down.</summary>
    private struct Running(double total)
    {
        private double mass;
        private double moment;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Step(Span<BinSums> cells, Grid grid, double loss, double coefficient, double weight, double sign)
        {
            ref var cell = ref cells[grid.BinOf(loss)];
            var (massStep, momentStep) = (coefficient * weight, coefficient * weight * (loss - grid.Centre));
            var (nextMass, nextMoment) = (mass + (sign * massStep), moment + (sign * momentStep));
            cell.Mass += massStep;
            cell.Moment += momentStep;
            cell.MassSquared += (nextMass * nextMass) - (mass * mass);
            cell.MassByMoment += (nextMass * nextMoment) - (mass * moment);
            cell.MomentSquared += (nextMoment * nextMoment) - (moment * moment);
            cell.MassSquaredBelow += ((total - mass) * (total - mass)) - ((total - nextMass) * (total - nextMass));
            if (cell.Heaviest == 0) (cell.Least, cell.Most) = (loss, loss);
            cell.Least = double.MinNative(cell.Least, loss);
            cell.Most = double.MaxNative(cell.Most, loss);
            cell.Heaviest = double.MaxNative(cell.Heaviest, weight);
            (mass, moment) = (nextMass, nextMoment);
        }
    }
}
