using System.Runtime.CompilerServices;

namespace Mlmc.Results.Scenarios;

/// <summary>The sums of a scenario's values by their paths' index modulo 4, which is all that halving them needs.</summary>
[InlineArray(4)]
internal struct QuarterSums
{
    private ExactSum sum;
}
