using System.Runtime.InteropServices;
using Mlmc.Methods.Proxy;

namespace Mlmc.Exchange;

/// <summary>What the files have given so far for one ordered row.</summary>
internal sealed class ReturnedRow(DueRow due)
{
    public DueRow Due => due;

    /// <summary>Those of its paths, or else its mean and standard error.</summary>
    public List<double> Values { get; } = [];

    /// <summary>The paths' numbers, where the files give any.</summary>
    public List<long> Numbers { get; } = [];

    public bool IsSummary { get; set; }

    /// <summary>Whether a file marks it as failed.</summary>
    public bool HasFailed { get; set; }

    /// <summary>Why its values can't be those that were ordered, if that has shown.</summary>
    public string? Objection { get; set; }

    public long Expected(long pathsPerValue) => IsSummary ? 2 : due.Paths / pathsPerValue;

    /// <summary>Drops the values after some, and their numbers.</summary>
    public void CutTo(int count)
    {
        CollectionsMarshal.SetCount(Values, count);
        CollectionsMarshal.SetCount(Numbers, Math.Min(count, Numbers.Count));
    }

    /// <summary>Puts numbered paths in order, and tells whether the numbers all differ.</summary>
    public bool Sort()
    {
        if (Numbers.Count != Values.Count) return true;
        CollectionsMarshal.AsSpan(Numbers).Sort(CollectionsMarshal.AsSpan(Values));
        return Enumerable.Range(0, Math.Max(0, Numbers.Count - 1)).All(at => Numbers[at] != Numbers[at + 1]);
    }

    /// <summary>Paths are taken in the blocks that a worker would be asked for, so that both give the same result.</summary>
    public RowResult Result(ResultsFormat format)
    {
        if (IsSummary) return new(format.Loss(Values[0]), Math.Pow((format.Discount ?? 1) * Values[1], 2) * due.Paths, Math.Min(
            due.Paths, Order.MostBlocks) - 1);
        var each = Math.Max(1, Values.Count / Order.MostBlocks);
        return RowResult.Of([.. Values.Chunk(each).Select(block => format.Loss(block.Average()))], due.Paths);
    }
}
