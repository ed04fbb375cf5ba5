using System.Runtime.CompilerServices;
using Mlmc.Samples;

namespace Mlmc.Tallies;

/// <summary>Adds scenarios to the cells of a grid. This is the only work done for each scenario outside the model.</summary>
internal static class Binning
{
    /// <summary>A batch's losses and bins stay in the first-level cache.</summary>
    private const int BatchRows = 256;

    public static void Add(Span<BinSums> cells, Grid grid, HalfMeans rows, TermRule rule)
    {
        if (rows.Weights is not null) AddStrata(cells, grid, rows, rule);
        else if (rule == TermRule.Plain) AddMeans(cells, grid, rows);
        else AddWithHalves(cells, grid, rows, rule);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddMeans(Span<BinSums> cells, Grid grid, HalfMeans rows)
    {
        Span<double> losses = stackalloc double[BatchRows];
        Span<int> bins = stackalloc int[BatchRows];
        for (var start = 0; start < rows.Count; start += BatchRows)
        {
            var count = Math.Min(BatchRows, rows.Count - start);
            for (var at = 0; at < count; at++) losses[at] = rows.Mean(start + at);
            grid.FindBins(losses[..count], bins);
            var top = new Running(1, grid.Centre);
            for (var at = 0; at < count; at++) top.Step(ref cells[bins[at]], losses[at], 1);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddWithHalves(Span<BinSums> cells, Grid grid, HalfMeans rows, TermRule rule)
    {
        Span<double> losses = stackalloc double[3 * BatchRows];
        Span<int> bins = stackalloc int[3 * BatchRows];
        var top = new Running(rule.Mean + rule.First + rule.Second, grid.Centre);
        for (var start = 0; start < rows.Count; start += BatchRows)
        {
            // The mean lies between the halves, so this is the order from the top down.
            var end = Math.Min(start + BatchRows, rows.Count);
            for (int row = start, at = 0; row < end; row++, at += 3)
            {
                losses[at] = double.MaxNative(rows.First[row], rows.Second[row]);
                losses[at + 1] = rows.Mean(row);
                losses[at + 2] = double.MinNative(rows.First[row], rows.Second[row]);
            }

            grid.FindBins(losses[..(3 * (end - start))], bins);
            for (int row = start, at = 0; row < end; row++, at += 3)
            {
                var firstOnTop = rule.First == rule.Second || rows.First[row] >= rows.Second[row];
                top.Step(ref cells[bins[at]], losses[at], firstOnTop ? rule.First : rule.Second)
                    .Step(ref cells[bins[at + 1]], losses[at + 1], rule.Mean)
                    .Step(ref cells[bins[at + 2]], losses[at + 2], firstOnTop ? rule.Second : rule.First);
            }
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

            var total = (rule.Mean + rule.First + rule.Second) * (rows.Weight(row) - rows.Weight(row + 1));
            var running = new Running(total, grid.Centre);
            foreach (var (loss, coefficient, member) in steps[..count])
            {
                var sign = member == row ? 1 : -1;
                running = running.Step(ref cells[grid.BinOf(loss)], loss, coefficient, rows.Weight(member), sign);
            }
        }
    }

    private static void Insert(Span<(double Loss, double, int)> descending, int count, (double Loss, double, int) step)
    {
        for (; count > 0 && descending[count - 1].Loss < step.Loss; count--) descending[count] = descending[count - 1];
        descending[count] = step;
    }

    /// <summary>The sums S0 and S1 of one scenario, or their gap within one stratum, as the threshold comes down.</summary>
    private readonly record struct Running(double Total, double Centre, double Mass = 0, double Moment = 0)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Running Step(ref BinSums cell, double loss, double coefficient, double weight = 1, double sign = 1)
        {
            var (massStep, momentStep) = (coefficient * weight, coefficient * weight * (loss - Centre));
            var (mass, moment) = (Mass + (sign * massStep), Moment + (sign * momentStep));
            cell.Mass += massStep;
            cell.Moment += momentStep;
            cell.MassSquared += (mass * mass) - (Mass * Mass);
            cell.MassByMoment += (mass * moment) - (Mass * Moment);
            cell.MomentSquared += (moment * moment) - (Moment * Moment);
            cell.MassSquaredBelow += ((Total - Mass) * (Total - Mass)) - ((Total - mass) * (Total - mass));
            if (cell.Heaviest == 0) (cell.Least, cell.Most) = (loss, loss);
            cell.Least = double.MinNative(cell.Least, loss);
            cell.Most = double.MaxNative(cell.Most, loss);
            cell.Heaviest = double.MaxNative(cell.Heaviest, weight);
            return new(Total, Centre, mass, moment);
        }
    }
}
