using System.Globalization;

namespace Mlmc.Numerics;

/// <summary>A running 64-bit hash that is the same in every process. It tells models apart, and resists no attacker.</summary>
internal readonly record struct StableHash(ulong State)
{
    /// <summary>Mixes with SplitMix64's finalizer.</summary>
    public StableHash With(ulong value)
    {
        var mixed = (State ^ value) + 0x9E3779B97F4A7C15;
        mixed = (mixed ^ (mixed >> 30)) * 0xBF58476D1CE4E5B9;
        mixed = (mixed ^ (mixed >> 27)) * 0x94D049BB133111EB;
        return new(mixed ^ (mixed >> 31));
    }

    public StableHash With(int high, int low) => With(((ulong)(uint)high << 32) | (uint)low);

    public override string ToString() => State.ToString("x16", CultureInfo.InvariantCulture);
}
