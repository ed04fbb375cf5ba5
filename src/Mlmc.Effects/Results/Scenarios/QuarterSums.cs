using System.Runtime.CompilerServices;

namespace Mlmc.Results.Scenarios;

/// <summary>The sums of a scenario's values by their paths' index modulo 4, which is all that halving them needs.</summary>
[InlineArray(4)]
internal struct QuarterSums
{
    private ExactSum sum;

    /// <summary>The sums after each index i has become i × factor + shift.</summary>
    public readonly QuarterSums Reindexed(long factor, long shift)
    {
        var moved = default(QuarterSums);
        for (var quarter = 0; quarter < 4; quarter++)
            moved[(int)(((quarter * factor) + shift) & 3)] += this[quarter];
        return moved;
    }
}
