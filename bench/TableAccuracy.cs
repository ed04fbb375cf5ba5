using System.Text.RegularExpressions;
using Mlmc.Methods;
using Mlmc.Methods.Proxy;
using Mlmc.Results;
using static Mlmc.Target;

namespace Mlmc.Bench;

/// <summary>The proxy method's true error, coverage and cost. Every run has a new table.</summary>
internal static class TableAccuracy
{
    private static readonly Target Var = ValueAtRisk(0.995);

    private static readonly Row[] Rows =
    [
        new("insurer"), new("insurer", ExpectedShortfall(0.99)), new("insurer") { Share = 1, Rounds = 3 },
        new("insurer", ValueAtRisk(0.7)) { Size = 20_000 },
        new("insurer", Var, ExpectedShortfall(0.995), ValueAtRisk(0.99), ValueAtRisk(0.9)),
        new("insurer") { Goal = Goal.Budget(1e5), Rounds = 3 },
        new("insurer") { Goal = Goal.Rmse(0.35), Size = 10_000 },
        new("insurer-good-proxy"), new("insurer-bad-proxy"), new("vendor"),
        new("vendor", ExpectedShortfall(0.7), ExpectedShortfall(0.98)),
        new("vendor", ExpectedShortfall(0.995)) { Share = 0.3, Rounds = 3, Size = 20_000 },
        new("vendor", ExpectedShortfall(0.99)) { Goal = Goal.Budget(5e5) },
        new("book"), new("regions"), new("factors50") { Size = 20_000 },
        new("specks-low") { Goal = Goal.Rmse(0.01), Rounds = 3 },
        new("specks-low") { Goal = Goal.Rmse(0.01), Rounds = 3, Size = 200_000 },
        new("jumps") { Size = 20_000 }, new("corner") { Size = 20_000 }, new("specks") { Size = 20_000 },
        new("misfit3") { Size = 20_000 }, new("uneven-noise", ExpectedShortfall(0.99)) { Size = 20_000 },
        new("cap2.4") { Goal = Goal.Rmse(0.03), Size = 20_000 },
        new("cap2.62") { Goal = Goal.Rmse(0.02), Size = 20_000 },
        new("insurer", ValueAtRisk(0.005)) { Size = 20_000 }, new("insurer", Exceedance(120)) { Size = 20_000 },
        new("insurer", Cdf(10), Excess(100)) { Size = 20_000 }, new("vendor", ExpectedShortfall(0.3)) { Size = 5000 },
        new("insurer") { Tau = 100 }, new("insurer") { Size = 2000 }, new("vendor") { Size = 2000 },
        new("cap2.4") { Size = 20_000, UnitIsOwnGoal = true },
        new("idle-factors", ValueAtRisk(0.99)) { Size = 2000 },
        new("idle-factors", ExpectedShortfall(0.99)) { Size = 2000 },
        new("idle-factors-noisy", ValueAtRisk(0.99)) { Size = 2000 },
        new("weak-factors", ValueAtRisk(0.99)) { Size = 5000 },
        .. from sampling in new[] { TableSampling.Mixed, TableSampling.Shifted, TableSampling.Reduced }
           from row in new Row[]
           {
               new("insurer"), new("insurer", ExpectedShortfall(0.99), Exceedance(120)), new("vendor"),
               new("book") { Goal = Goal.Budget(2e5), Rounds = 3 }, new("specks"),
               new("uneven-noise", ExpectedShortfall(0.99)),
           }
           select row with { Size = 5000, Sampling = sampling },
    ];

    public static void Print(int replications, string filter)
    {
        Console.WriteLine(
            "| Model | Target | Cost | RMSE | Bias | Half-width | Coverage | Warned | Wrong, unwarned |\n" +
            "|---|---|---|---|---|---|---|---|---|");
        foreach (var row in Rows.Where(row => Regex.IsMatch($"{row} {row.Targets[0]}", filter)))
        {
            var runs = Replications.Of(replications, seed => Run(row, seed));
            foreach (var (at, target) in row.Targets.Index())
            {
                var (scores, cost) = (Array.ConvertAll(runs, run => run.Scores[at]), runs.Average(run => run.Cost));
                string Share(Func<Score, bool> counts) => $"{scores.Average(one => counts(one) ? 1.0 : 0):0%}";
                Console.WriteLine(
                    (at == 0 ? $"| {row} | {target} | {cost:0.0e0} "
                        : $"| the same run | {target} | ") +
                    $"| {Math.Sqrt(scores.Average(one => one.Miss * one.Miss)):0.00} " +
                    $"| {scores.Average(one => one.Miss):+0.00;-0.00;0.00} " +
                    $"| {scores.Average(one => one.Reach):0.00} | {Share(one => one.Covers)} | {Share(one => one.IsWarned)} " +
                    $"| {Share(one => !one.Covers && !one.IsWarned)} |");
            }
        }
    }

    /// <summary>
    /// Errors are over the goal. A further target's unit is the same share of its own table error, and a budget's is all of it.
    /// A round that a batch would have refused counts as a warning.
    /// </summary>
    private static (double Cost, Score[] Scores) Run(Row row, long seed)
    {
        var (model, random) = (TableModels.Named(row.Model), new Random((int)seed));
        var (table, losses, deviations) = model.Draw(row.Size, random, row.Sampling);
        double TableError(TableTarget target)
        {
            var signed = Array.ConvertAll(losses, loss => target.Sign * loss);
            var place = target.PlaceIn(signed);
            return target.TableErrorOf(signed, place) * target.Unit(target.SlopeAt(place));
        }

        var targets = Array.ConvertAll(row.Targets, target => TableTarget.Of(target, losses, table.Weights));
        var goal = row.Goal ?? (row.Share is { } share ? Goal.Rmse(share * TableError(targets[0])) : null);
        var (run, isRefused) =
            (TableRun.Start(new(table, Objective.Of([.. row.Targets], goal), row.Rounds, row.Tau, seed)), false);
        while (!run.IsDone && run.NextOrder() is var order)
        {
            RowResult[] results =
                [.. order.Rows.Zip(order.Paths, (at, paths) => model.Run(losses[at], deviations[at], paths, random))];
            isRefused |= Contradiction.In(run, [.. order.Rows.Zip(order.Paths, results)]) is not null;
            run = run.After(new(order, results));
        }

        var result = Estimator.Read(RunState.Finished(new("", 1), [run.Problem.Objective], [run]));
        return (result.Cost, [.. targets.Zip(result.Estimates, (target, estimate) =>
        {
            var exact = target.ValueOn(losses);
            var unit = (row.UnitIsOwnGoal ? result.Goal : row.Goal)?.Error
                ?? ((row.Goal is null ? row.Share ?? 0.5 : 1) * TableError(target));
            return new Score(
                (estimate.Value - exact) / unit, (estimate.High - estimate.Low) / 2 / unit,
                estimate.Low <= exact && exact <= estimate.High,
                isRefused || result.Warnings.Any(warning => (warning.Target ?? target.Target) == target.Target));
        })]);
    }

    private sealed record Score(double Miss, double Reach, bool Covers, bool IsWarned);

    /// <param name="Model">Its name.</param>
    /// <param name="Given">The targets. The default is the 99.5% VaR.</param>
    private sealed record Row(string Model, params Target[] Given)
    {
        public Target[] Targets => Given.Length > 0 ? Given : [Var];

        public int Size { get; init; } = 50_000;

        public int Rounds { get; init; } = TableProblem.UsualRounds;

        public double Tau { get; init; }

        public TableSampling Sampling { get; init; }

        public Goal? Goal { get; init; }

        /// <summary>A goal as a share of the table's true error. With neither, the run has its default goal.</summary>
        public double? Share { get; init; }

        /// <summary>At an atom the table has no error, so errors are over the goal that the run chose.</summary>
        public bool UnitIsOwnGoal { get; init; }

        public override string ToString() => string.Join(", ", new[]
        {
            $"`{Model}`", Size == 50_000 ? null : $"{Size:N0} rows",
            Sampling == TableSampling.Plain ? null : $"{Sampling} weights".ToLowerInvariant(),
            Rounds == TableProblem.UsualRounds ? null : $"{Rounds} rounds",
            Goal?.ToString(), Share is null ? null : $"{Share} table errors", Tau > 0 ? $"tau {Tau}" : null,
        }.OfType<string>());
    }
}
