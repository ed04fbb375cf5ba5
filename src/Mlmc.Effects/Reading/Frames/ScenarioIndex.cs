using System.Runtime.InteropServices;
using Mlmc.Numerics;
using Mlmc.Reading.Cells;

namespace Mlmc.Reading.Frames;

/// <summary>A frame's rows by scenario, with the scenarios in the order of their names.</summary>
internal sealed class ScenarioIndex
{
    /// <summary>The rows in the order of their scenarios, or null if they stand so already.</summary>
    private readonly int[]? order;

    /// <summary>For each scenario, where its rows start in that order. It is null if each has one row.</summary>
    private readonly int[]? starts;

    public ScenarioIndex(Frame frame)
    {
        (var keys, Series) = frame.Names is { } column ? KeysOf(frame, column) : Positions(frame.Count);
        var (isSorted, count) = (true, 0);
        for (var row = 1; row < keys.Length && isSorted; row++) isSorted = keys[row - 1] <= keys[row];
        if (!isSorted) Array.Sort(keys, order = Enumerable.Range(0, keys.Length).ToArray());

        for (var row = 0; row < keys.Length; row++) count += row == 0 || keys[row] != keys[row - 1] ? 1 : 0;
        Keys = keys;
        if (count == keys.Length) return;
        (starts, Keys, count) = (new int[count + 1], new long[count], 0);
        for (var row = 0; row < keys.Length; row++)
        {
            if (row == 0 || keys[row] != keys[row - 1]) (starts[count], Keys[count++]) = (row, keys[row]);
        }

        starts[^1] = keys.Length;
        for (var at = 0; at < count && order is not null; at++) order.AsSpan(starts[at]..starts[at + 1]).Sort();
    }

    /// <summary>The series that the names belong to, in order. A name with no number is a series of its own.</summary>
    public Serial[] Series { get; }

    /// <summary>For each scenario, the place of its series in the upper 32 bits, and its number in the lower.</summary>
    public long[] Keys { get; }

    public int Count => Keys.Length;

    /// <summary>The names' hashes, by which two files' scenarios are matched. They are computed lazily.</summary>
    public static IEnumerable<ulong> Hashes(Serial[] series, long[] keys) => keys.Select(key =>
        NameOf(series, key).ToString().Aggregate(0UL, (hash, letter) => new StableHash(hash).With(letter).State));

    public static Serial NameOf(Serial[] series, long key) => series[key >> 32] with { Number = (int)key };

    public int RowsOf(int scenario) => starts is null ? 1 : starts[scenario + 1] - starts[scenario];

    /// <summary>
    /// Puts the rows' items in the order of their scenarios. Returns the same array if they are in order already.
    /// </summary>
    /// <param name="items">Equally many items for each row, row by row.</param>
    public T[] Gathered<T>(T[] items)
    {
        if (order is null) return items;
        var (gathered, width) = (GC.AllocateUninitializedArray<T>(items.Length), items.Length / order.Length);
        for (var at = 0; at < order.Length; at++)
        {
            for (var item = 0; item < width; item++) gathered[(at * width) + item] = items[(order[at] * width) + item];
        }

        return gathered;
    }

    /// <summary>Where a scenario's rows start among those that are <see cref="Gathered"/>.</summary>
    public int StartOf(int scenario) => starts?[scenario] ?? scenario;

    /// <summary>The place in the frame of one of a scenario's rows, which are in the file's order.</summary>
    public int RowOf(int scenario, int rank) => order?[StartOf(scenario) + rank] ?? (StartOf(scenario) + rank);

    private static (long[], Serial[]) Positions(int count) => (Enumerable.Sequence(1L, count, 1).ToArray(), [Serial.Of("0")]);

    private static (long[], Serial[]) KeysOf(Frame frame, int column)
    {
        var (keys, places) = (new long[frame.Count], new Dictionary<Serial, int>());
        var (latest, prefix, suffix) = (-1L, Array.Empty<byte>(), Array.Empty<byte>());
        for (var at = 0; at < keys.Length; at++)
        {
            var cell = frame[at][column];
            if (latest >= 0 && NumberIn(cell, prefix, suffix) is { } number)
            {
                keys[at] = latest | number;
                continue;
            }

            var name = Parse(frame, frame[at], column);
            ref var place = ref CollectionsMarshal.GetValueRefOrAddDefault(places, name with { Number = 0 }, out var isKnown);
            place = isKnown ? place : places.Count - 1;
            keys[at] = ((long)place << 32) | (uint)name.Number;
            latest = name.IsNumbered && name.Prefix is not [.., >= '0' and <= '9'] ? (long)place << 32 : -1;
            (prefix, suffix) = (Cell.Utf8(name.Prefix), Cell.Utf8(name.Suffix ?? ""));
        }

        Serial[] series =
            [.. places.Keys.OrderBy(one => one.Prefix, StringComparer.Ordinal).ThenBy(one => one.Suffix, StringComparer.Ordinal)];
        var ranks = new long[series.Length];
        foreach (var (rank, one) in series.Index()) ranks[places[one]] = rank;
        for (var at = 0; at < keys.Length && series.Length > 1; at++) keys[at] = (ranks[keys[at] >> 32] << 32) | (uint)keys[at];
        return (keys, series);
    }

    /// <summary>A name's number if it is in the same series as the last, as nearly all are. No string is made for it.</summary>
    private static uint? NumberIn(Cell cell, byte[] prefix, byte[] suffix)
    {
        var digits = cell.Bytes.Length - prefix.Length - suffix.Length;
        if (digits is > 0 and <= Serial.MostDigits && cell.Bytes.StartsWith(prefix) && cell.Bytes.EndsWith(suffix)
            && cell.Bytes[prefix.Length] >= '0' && new Cell(cell.Bytes.Slice(prefix.Length, digits)).Digits is { } number)
        {
            return (uint)number;
        }

        if (prefix.Length + suffix.Length > 0) return null;
        var mayMarkThousands = cell.Stored is null && cell.Bytes is [.., (byte)'.', _, _, _];
        return (cell.Stored ?? Numeral.Plain(cell, DecimalMark.Point)) is >= 0 and < 1e9 and var plain
            && double.IsInteger(plain) && !mayMarkThousands ? (uint)plain : null;
    }

    private static Serial Parse(Frame frame, Row row, int column) => Words.DemandLegible(row.Text(column), row.Number) switch
    {
        var text when text == "" || (text[0] == '#' && Words.MarksFailure(text)) =>
            throw new UnreadableException($"{frame.Header.Quote(column)} has no scenario's name.", row.Number),
        var text => Serial.Of(text, frame.Mark ?? DecimalMark.Point),
    };
}
