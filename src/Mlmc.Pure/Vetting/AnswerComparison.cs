namespace Mlmc.Vetting;

/// <summary>Compares two answers to one request. Each holds numbers by quantity, by scenario, and then by block.</summary>
internal static class AnswerComparison
{
    /// <summary>
    /// Another processor may round differently. This share of the losses' range is about a hundred last bits of single precision,
    /// and an estimate would need about 1e10 scenarios to show it.
    /// </summary>
    private const double ShareOfRange = 1e-5;

    /// <summary>Losses that are far from 0 round by their size. This is about 50,000 last bits of double precision.</summary>
    private const double ShareOfSize = 1e-11;

    /// <summary>The chance of a false alarm, which is the same as for each test of the check on a worker.</summary>
    private const double FalseAlarm = 1e-9;

    public static bool AreIdentical(double[][][] one, double[][][] other) =>
        one.Zip(other, ProbeRound.AreSame).All(same => same);

    public static bool DifferOnlyByRounding(double[][][] before, double[][][] after) => before.Zip(after, (rows, others) =>
    {
        var allowed = RoundingOf(rows);
        bool IsClose(double value, double other) => value.Equals(other) || Math.Abs(value - other) <= allowed;
        return rows.SelectMany(row => row).Zip(others.SelectMany(row => row), IsClose).All(close => close);
    }).All(close => close);

    /// <summary>Whether two answers that used different random numbers come from different laws.</summary>
    /// <param name="before">One answer.</param>
    /// <param name="after">The other answer.</param>
    /// <param name="haveSameScenarios">
    /// Whether both are for the same scenarios. If not, only the law of the scenarios' means can be compared.
    /// </param>
    public static bool DifferInLaw(double[][][] before, double[][][] after, bool haveSameScenarios) =>
        before.Zip(after, (rows, others) =>
        {
            // Without an allowance, a sign test would take a change in the rounding of a noiseless scenario for a shift.
            var (allowed, falseAlarm) = (RoundingOf([.. rows, .. others]), FalseAlarm / before.Length);
            (double, double)[] Pairs(IEnumerable<double> one, IEnumerable<double> other) =>
                [.. one.Zip(other).Where(pair => Math.Abs(pair.Item1 - pair.Item2) > allowed)];
            return haveSameScenarios
                ? SignScan.FindsShift([.. rows.Zip(others, Pairs).Where(pairs => pairs is not [])], falseAlarm)
                : SignScan.FindsOtherLaw(Pairs(rows.Select(Enumerable.Average), others.Select(Enumerable.Average)), falseAlarm);
        }).Any(differs => differs);

    private static double RoundingOf(double[][] rows)
    {
        double[] values = [.. rows.SelectMany(row => row).Where(double.IsFinite).DefaultIfEmpty()];
        return (ShareOfRange * RangeOf(values)) + (ShareOfSize * values.Max(Math.Abs));
    }

    private static double RangeOf(double[] values) => values.Max() - values.Min();
}
