namespace Mlmc.Numerics;

/// <summary>Numbers that look random, each a pure function of a key and an index. They serve a method's own choices.</summary>
internal readonly record struct KeyedNumbers(StableHash Key)
{
    /// <summary>An unrelated family.</summary>
    public KeyedNumbers For(int purpose) => new(Key.With(purpose, -1));

    /// <summary>Strictly between 0 and 1.</summary>
    public double Uniform(int index) => ((Key.With((ulong)index).State >> 12) + 0.5) / (1L << 52);

    public double Normal(int index) => Portable.FittedQuantile(Uniform(index));
}
