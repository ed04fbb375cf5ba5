using FsCheck;
using FsCheck.Fluent;

namespace Properties.Generators;

/// <summary>Numbers and lists that shrink without leaving their range.</summary>
internal static class Any
{
    public const string Replay = "(20251018,7)";

    public static Arbitrary<int> Whole(int least, int most) => Arb.From(
        Gen.Choose(least, most),
        value => value == least ? [] : new[] { least, least + ((value - least) / 2), value - 1 }.Distinct());

    /// <summary>Shrinks towards the first choice.</summary>
    public static Arbitrary<T> Of<T>(params T[] choices) =>
        Arb.From(Gen.Elements(choices), value => choices.Take(Array.IndexOf(choices, value)));

    /// <summary>10^x for an x between two powers. It shrinks to a whole power.</summary>
    public static Arbitrary<double> Magnitude(int least, int most) => Arb.From(
        Gen.Choose(100 * least, 100 * most).Select(hundredths => Math.Pow(10, hundredths / 100.0)),
        value => new[] { Math.Pow(10, Math.Round(Math.Log10(value))) }.Where(whole => whole != value));

    /// <summary>Shrinks by losing an item, or by shrinking one.</summary>
    public static Arbitrary<T[]> List<T>(Arbitrary<T> item, int least, int most) => Arb.From(
        Gen.Choose(least, most).SelectMany(length => item.Generator.ArrayOf(length)),
        items => Enumerable.Range(0, items.Length > least ? items.Length : 0)
            .Select(at => (T[])[.. items[..at], .. items[(at + 1)..]])
            .Concat(items.SelectMany((one, at) =>
                item.Shrinker(one).Select(less => (T[])[.. items[..at], less, .. items[(at + 1)..]]))));

    public static Arbitrary<(T1, T2)> Pair<T1, T2>(Arbitrary<T1> first, Arbitrary<T2> second) => Arb.From(
        first.Generator.Zip(second.Generator),
        pair => first.Shrinker(pair.Item1).Select(less => (less, pair.Item2))
            .Concat(second.Shrinker(pair.Item2).Select(less => (pair.Item1, less))));
}
