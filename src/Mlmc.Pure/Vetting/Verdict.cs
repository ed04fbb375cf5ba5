using Mlmc.Numerics;
using static System.FormattableString;

namespace Mlmc.Vetting;

/// <summary>What the check found out about a worker.</summary>
/// <param name="Defects">What makes any result wrong.</param>
/// <param name="Notes">What is worth knowing, but is no fault.</param>
/// <param name="Rounding">How the worker rounds its means, if that shows. Whether that matters depends on the goal.</param>
/// <param name="Losses">The wide round's losses, in order, which give their rough size and spread.</param>
internal sealed record Verdict(
    ImmutableArray<Defect> Defects, ImmutableArray<Defect> Notes, Rounding? Rounding, ImmutableArray<double> Losses)
{
    /// <summary>The default error is about 1% of the loss's spread. This leaves room, as only the pilot can settle it.</summary>
    private const double MostDefaultError = 0.03;

    /// <summary>A cost of C buys an error of about this many spreads over √C.</summary>
    private const double ErrorPerRootCost = 10;

    private double Spread =>
        Math.Sqrt(Moments.Of([.. Losses.Select(loss => loss - Median)]).Variance) / ProbeDesign.Widening;

    private double Median => Losses[Losses.Length / 2];

    /// <param name="rounds">The answers, with the wide round first.</param>
    /// <param name="drawsScenarios">Whether the worker's rows are empty.</param>
    /// <param name="restarted">
    /// If the first request gave other means when it was repeated: a new process's answer to it, under another seed.
    /// </param>
    public static Verdict Of(IReadOnlyList<ProbeRound> rounds, bool drawsScenarios, double[][]? restarted = null)
    {
        var defects = DefectSearch.Find(rounds, drawsScenarios);
        if (defects.IsEmpty && restarted is not null && DefectSearch.RepeatNoise(rounds[0].First, restarted, drawsScenarios))
            defects = defects.Add(Defect.SeededAtStart);
        if (!defects.IsEmpty) return new(defects, [], null, []);

        Defect?[] notes =
            [restarted is null ? null : Defect.Unrepeatable, rounds.All(round => round.HasEqualBlocks) ? Defect.NoNoise : null];
        return new([], [.. notes.OfType<Defect>()], Rounding.Find(rounds), [.. rounds[0].Longer.Select(row => row[0]).Order()]);
    }

    /// <summary>The defects, with the rounding among them if it alone could cost a target more than the goal's error.</summary>
    public ImmutableArray<Defect> DefectsFor(Target target, Goal? goal)
    {
        if (Rounding is null) return Defects;
        var step = StepFor(target);
        var coarse = goal is null
            ? step / 2 > MostDefaultError * Spread
            : (goal.Error ?? goal.Cost) is not null
                && (goal.Error is not { } error || ErrorFrom(step, target) > error)
                && (goal.Cost is not { } cost || step / 2 > ErrorPerRootCost * Spread / Math.Sqrt(cost));
        var beside = goal is null ? "the default goal" : goal.Error is { } wanted
            ? Invariant($"the error of {wanted:G3} that is wanted")
            : "what the budget can reach";
        return !coarse ? Defects : Defects.Add(new(
            "coarse-rounding",
            Invariant($"Its means are rounded to {Rounding.Name}, and that rounding, in steps of {step:G3}, is coarse beside ") +
            $"{beside}. Compute in double precision, and print every digit: in R, toJSON(x, digits = NA)."));
    }

    /// <summary>The rounding's step where a target is read, or 0 if there is none.</summary>
    public double StepFor(Target target) => Rounding?.StepAt(
        target.IsAtLevel ? Losses[(int)(Math.Clamp(target.At, 0.1, 0.9) * Losses.Length)] : target.At) ?? 0;

    /// <summary>
    /// The error that rounding can cause in a target. A loss moves by up to half a step.
    /// A normal law stands in for the unknown density.
    /// </summary>
    private double ErrorFrom(double step, Target target)
    {
        var distance = (target.At - Median) / Spread;
        var density = Math.Exp(-distance * distance / 2) / (Spread * Math.Sqrt(Math.Tau));
        return target.IsAtLevel ? step / 2
            : target.IsProbability ? density * step / 2
            : target.IsStopLoss ? density * step * step / 8
            : 0;
    }
}
