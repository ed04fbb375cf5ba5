using MathNet.Numerics.Distributions;
using Mlmc;
using Mlmc.Methods;
using Mlmc.Methods.Proxy;
using Mlmc.Results;

namespace Unit.Tables;

/// <summary>The loss is a standard normal, of whose variance the table's factors explain little or nothing.</summary>
public class WeakFactorTests
{
    private const int Rows = 2000, Runs = 10;
    private const double Level = 0.99;

    [Theory]
    [InlineData(TargetKind.ValueAtRisk, 0, 1)]
    [InlineData(TargetKind.ValueAtRisk, 0, 3)]
    [InlineData(TargetKind.ValueAtRisk, 0, 10)]
    [InlineData(TargetKind.ValueAtRisk, 0.02, 1)]
    [InlineData(TargetKind.ExpectedShortfall, 0, 1)]
    [InlineData(TargetKind.ExpectedShortfall, 0.02, 3)]
    public void Sound_results_are_accepted_and_cost_less_than_equal_paths(TargetKind kind, double explained, double noise)
    {
        var target = Target.Of(kind, Level);
        var misses = new List<double>();
        for (var seed = 1; seed <= Runs; seed++)
        {
            var random = new Random(seed);
            var (table, losses) = Draw(Rows, explained, random);
            var run = TableRun.Start(new(table, Objective.Of([target], null), TableProblem.UsualRounds, 0, seed));
            while (!run.IsDone && run.NextOrder() is var order)
            {
                var results = Run(order, losses, noise, random);
                Assert.Null(Contradiction.In(run, [.. order.Rows.Zip(order.Paths, results)]));
                run = run.After(new(order, results));
            }

            var result = Estimator.Read(RunState.Finished(new("", 1), [run.Problem.Objective], [run]));
            Assert.InRange(result.Cost, 0, EqualPathsCost(target, noise));
            double[] largest = [.. losses.OrderDescending()];
            var exact = target.IsStopLoss ? largest[..(Rows / 100)].Average() : largest[Rows / 100];
            misses.Add((result.Value - exact) / DefaultGoal(target));
        }

        // If the goal is met, this sum is at most a chi-squared variable.
        Assert.InRange(misses.Sum(miss => miss * miss), 0, ChiSquared.InvCDF(Runs, 0.999));
    }

    [Theory]
    [InlineData(1000)]
    [InlineData(10)]
    public void A_change_of_unit_is_still_a_contradiction(double factor)
    {
        var random = new Random(1);
        var (table, losses) = Draw(Rows, 0, random);
        var run = TableRun.Start(new(table, Objective.Of([Target.ValueAtRisk(Level)], null), TableProblem.UsualRounds, 0, 1));
        var survey = run.NextOrder();
        run = run.After(new(survey, Run(survey, losses, 1, random)));
        var order = run.NextOrder();
        var results = Run(order, Array.ConvertAll(losses, loss => factor * loss), factor, random);
        Assert.NotNull(Contradiction.In(run, [.. order.Rows.Zip(order.Paths, results)]));
    }

    [Fact]
    public void The_largest_misfit_leaves_out_skewed_noise()
    {
        const int Size = 20_000;
        var random = new Random(1);
        var (_, losses) = Draw(Size, 0, random);
        RowResult Skewed(double loss) => RowResult.Of([.. Exponential.Samples(random, 0.5).Take(2).Select(x => loss + x - 2)], 2);
        var tally = RowTally.Empty(Size).With(Order.Of([.. losses.Select(_ => 2L)], []), Array.ConvertAll(losses, Skewed));

        // A row's term is the product of its two paths, whose variance is (1 + 4)² + 1.
        var error = Math.Sqrt(26.0 / Size);
        Assert.Equal(1 + (1.96 * error), MisfitLaw.LargestVariance(new double[Size], tally), 4 * error);
    }

    [Fact]
    public void A_shortfall_on_a_small_table_never_takes_the_tables_error_for_0()
    {
        const int Size = 50;
        double[] proxy = new double[Size], ones = [.. Enumerable.Repeat(1.0, Size)];
        var laws = new RowLaws(1, proxy, RowTally.Empty(Size), new(ones, ones, 0, new(1, [], 0, 0, false)), new([1], [1]));
        var target = new TableTarget(Target.ExpectedShortfall(0.98), 1, Size);
        Assert.All(
            Enumerable.Range(0, 100), key => Assert.True(Posterior.Of(target, laws, 1, new(new((ulong)key))).TableError > 0));
    }

    private static (ScenarioTable Table, double[] Losses) Draw(int size, double explained, Random random)
    {
        double[][] rows = [.. Enumerable.Range(0, size).Select(_ => Normal.Samples(random, 0, 1).Take(2).ToArray())];
        double Loss(double[] row) => Normal.Sample(random, Math.Sqrt(explained) * row[0], Math.Sqrt(1 - explained));
        return (ScenarioTable.Create(["a", "b"], rows), Array.ConvertAll(rows, Loss));
    }

    private static RowResult[] Run(Order order, double[] losses, double noise, Random random) =>
    [
        .. order.Rows.Zip(order.Paths, (row, paths) =>
        {
            var blocks = (int)Math.Min(paths, Order.MostBlocks);
            var deviation = noise * Math.Sqrt((double)blocks / paths);
            return RowResult.Of([.. Normal.Samples(random, losses[row], deviation).Take(blocks)], paths);
        }),
    ];

    private static double Exact(Target target) =>
        Normal.InvCDF(0, 1, Level) is var z && target.IsStopLoss ? Normal.PDF(0, 1, z) / (1 - Level) : z;

    /// <summary>Half of the table's own error.</summary>
    private static double DefaultGoal(Target target)
    {
        var (tail, z) = (1 - Level, Normal.InvCDF(0, 1, Level));
        var density = Normal.PDF(0, 1, z);
        var (excess, square) = (density - (z * tail), ((1 + (z * z)) * tail) - (z * density));
        var deviation = target.IsStopLoss ? Math.Sqrt(square - (excess * excess)) / tail : Math.Sqrt(tail * Level) / density;
        return deviation / Math.Sqrt(Rows) / 2;
    }

    /// <summary>
    /// With n paths a row, the target is too high by a share noise² / 2n. The bias takes half of the squared goal.
    /// </summary>
    private static double EqualPathsCost(Target target, double noise) =>
        Rows * noise * noise * Exact(target) / (Math.Sqrt(2) * DefaultGoal(target));
}
