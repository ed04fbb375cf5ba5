using System.Runtime.InteropServices;
using Mlmc.Methods.Proxy;

namespace Mlmc.Exchange;

/// <summary>What the files have given so far for one ordered row.</summary>
internal sealed class ReturnedRow(DueRow due)
{
    private const string TooMany = "have more values than were ordered";

    // A first round may have millions of rows, so these lists are made only if they are needed.
    // For each path or for the mean, the columns that add up to it.
    private List<double>? parts;

    // The paths' numbers, where the files give any.
    private List<long>? numbers;

    public DueRow Due => due;

    /// <summary>The values of the row's paths, or for a summary its mean and standard error.</summary>
    public List<double> Values { get; } = new(capacity: 2);

    /// <summary>Whether the row came as a mean and its standard error, and not as paths.</summary>
    public bool IsSummary { get; set; }

    /// <summary>The seed that all the row's lines echo, or null if they echo none or disagree.</summary>
    public long? Seed { get; set; }

    /// <summary>Whether a file marks the row as failed.</summary>
    public bool HasFailed { get; set; }

    /// <summary>Why the row's values can't be those that were ordered, or null if nothing shows that.</summary>
    public string? Objection { get; set; }

    public long Expected(long pathsPerValue) => IsSummary ? 2 : due.Paths / pathsPerValue;

    /// <summary>Adds a wide line. One with fewer paths than others may be padded with NA, which is no failure.</summary>
    public void AddPaths(ReadOnlySpan<double> paths, long pathsPerValue)
    {
        while (paths.Length > Expected(pathsPerValue) && double.IsNaN(paths[^1])) paths = paths[..^1];
        if (paths.IsEmpty || paths.Contains(double.NaN)) HasFailed = true;
        else Values.AddRange(paths);
    }

    /// <summary>Adds the line of one path, or of the mean.</summary>
    /// <param name="columns">The numbers that add up to the line's value. NaN marks a failure.</param>
    /// <param name="number">The path's number, if it has one.</param>
    /// <param name="error">The mean's standard error.</param>
    /// <param name="keepsParts">Whether to keep each column's number, and not only their sum.</param>
    public void AddLine(ReadOnlySpan<double> columns, long? number, double? error, bool keepsParts)
    {
        var sum = columns[0];
        foreach (var part in columns[1..]) sum += part;
        HasFailed |= double.IsNaN(sum) || error is double.NaN;
        Values.Add(sum);
        if (error is { } known) Values.Add(known);
        if (number is { } path) (numbers ??= []).Add(path);
        if (keepsParts) (parts ??= []).AddRange(columns);
    }

    /// <summary>
    /// Joins this file's values for the row to those of earlier files.
    /// If one file marks the row as failed, another may hold its rerun.
    /// </summary>
    public ReturnedRow AddedTo(ReturnedRow? earlier, long pathsPerValue)
    {
        // A first round may have millions of rows, and most come from one file, so those are not copied.
        var sum = earlier ?? (HasFailed ? new(due) : this);
        sum.Objection ??= Objection;
        sum.HasFailed |= HasFailed;
        if (HasFailed) return sum;
        if (earlier is not null)
        {
            if (sum.Values.Count > 0 && (sum.IsSummary || IsSummary)) sum.Objection ??= TooMany;
            sum.IsSummary = IsSummary;
            sum.Values.AddRange(Values);
            if (parts is not null) (sum.parts ??= []).AddRange(parts);
            if (numbers is not null) (sum.numbers ??= []).AddRange(numbers);
        }

        if (sum.Values.Count > sum.Expected(pathsPerValue)) sum.Objection ??= TooMany;
        return sum;
    }

    /// <summary>Puts numbered paths in order, and tells whether the numbers all differ.</summary>
    public bool Sort()
    {
        if (numbers?.Count != Values.Count) return true;
        if (parts is not null && !IsSummary)
        {
            var paths = parts.Chunk(parts.Count / Values.Count).Index().OrderBy(path => numbers[path.Index]);
            double[] sorted = [.. paths.SelectMany(path => path.Item)];
            sorted.CopyTo(CollectionsMarshal.AsSpan(parts));
        }

        CollectionsMarshal.AsSpan(numbers).Sort(CollectionsMarshal.AsSpan(Values));
        return Enumerable.Range(0, numbers.Count - 1).All(at => numbers[at] != numbers[at + 1]);
    }

    /// <summary>One output's or variant's values, as a row of their own.</summary>
    public ReturnedRow Column(int at)
    {
        ReturnedRow column = new(due);
        column.Values.AddRange(parts!.Chunk(parts!.Count / Values.Count).Select(path => path[at]));
        return column;
    }

    /// <summary>
    /// The mean losses of equal blocks of the row's paths. With fewer values than blocks, each value is a block.
    /// </summary>
    public double[] Blocks(ResultsFormat format, int count) =>
        [.. Values.Chunk(Math.Max(1, Values.Count / count)).Select(block => format.Loss(block.Average()))];

    /// <summary>
    /// The row's mean loss and its variance. Paths are taken in the blocks that a worker would be asked for, so that a batch and
    /// a worker give the same result.
    /// </summary>
    public RowResult Result(ResultsFormat format)
    {
        if (!IsSummary) return RowResult.Of(Blocks(format, Order.MostBlocks), due.Paths);
        var variance = Math.Pow((format.Discount ?? 1) * Values[1], 2) * due.Paths;
        return new(format.Loss(Values[0]), variance, Math.Min(due.Paths, Order.MostBlocks) - 1);
    }

    /// <summary>
    /// For each half of the paths in turn, each output's mean loss and then any base that isn't divided among the outputs. A
    /// summary's mean stands for both halves.
    /// </summary>
    public double[] PartsByHalf(ResultsFormat format)
    {
        var paths = parts!.Chunk(parts!.Count / (IsSummary ? 1 : Values.Count)).ToArray();
        double Loss(string column, double value) =>
            format.HasUndividedBase ? format.Loss(value) - format.Loss(0) : format.ForColumn(column).Loss(value);
        IEnumerable<double> Losses(double[][] half) => format.OutputColumns
            .Select((column, at) => Loss(column, half.Average(path => path[at])))
            .Concat(format.HasUndividedBase ? [format.Loss(0)] : []);
        return [.. Losses(paths[..((paths.Length + 1) / 2)]), .. Losses(paths[(paths.Length / 2)..])];
    }
}
