namespace Mlmc.Numerics;

/// <summary>Numbers that look random, each a pure function of a key and an index. They serve a method's own choices.</summary>
internal readonly record struct KeyedNumbers(StableHash Key)
{
    /// <summary>Another family of numbers, unrelated to this one.</summary>
    public KeyedNumbers For(int purpose) => new(Key.With(purpose, -1));

    /// <summary>A uniform number, strictly between 0 and 1.</summary>
    public double Uniform(int index) => ((Key.With((ulong)index).State >> 12) + 0.5) / (1L << 52);

    public double Normal(int index) => Portable.FittedQuantile(Uniform(index));
}
