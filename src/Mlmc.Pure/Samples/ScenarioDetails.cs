namespace Mlmc.Samples;

/// <summary>What some scenarios have besides their loss. Each inner array has an entry for every scenario.</summary>
/// <param name="First">For each output, its mean over the first half of the paths.</param>
/// <param name="Second">For each output, its mean over the second half.</param>
/// <param name="Factors">For each named factor, its value.</param>
internal sealed record ScenarioDetails(double[][] First, double[][] Second, double[][] Factors)
{
    public static ScenarioDetails Concat(IReadOnlyList<ScenarioDetails> parts)
    {
        double[][] Joined(Func<ScenarioDetails, double[][]> columns) =>
            [.. columns(parts[0]).Select((_, at) => HalfMeans.Joined(parts.Select(part => columns(part)[at])))];
        return new(Joined(part => part.First), Joined(part => part.Second), Joined(part => part.Factors));
    }

    /// <summary>A function of the outputs, for every scenario.</summary>
    public static double[] Apply(Func<double[], double> f, double[][] outputs)
    {
        var (values, point) = (new double[outputs[0].Length], new double[outputs.Length]);
        for (var row = 0; row < values.Length; row++)
        {
            for (var output = 0; output < point.Length; output++) point[output] = outputs[output][row];
            values[row] = f(point);
        }

        return values;
    }

    public ScenarioDetails Only(int[] rows)
    {
        double[][] Picked(double[][] columns) => Array.ConvertAll(columns, column => Array.ConvertAll(rows, row => column[row]));
        return new(Picked(First), Picked(Second), Picked(Factors));
    }

    /// <summary>
    /// The sum of the scenarios' terms for a function of the outputs less a constant, and that of their squares.
    /// </summary>
    public (double Sum, double Squares) Sums(TermRule rule, double firstShare, Func<double[], double> f, double constant)
    {
        var terms = new double[First[0].Length];
        void Add(double coefficient, double[][] outputs)
        {
            if (coefficient == 0) return;
            foreach (var (row, value) in Apply(f, outputs).Index()) terms[row] += coefficient * (value - constant);
        }

        Add(rule.Mean, [.. First.Zip(Second, (first, second) => new HalfMeans(first, second, firstShare).Means())]);
        Add(rule.First, First);
        Add(rule.Second, Second);
        return (terms.Sum(), terms.Sum(term => term * term));
    }
}
