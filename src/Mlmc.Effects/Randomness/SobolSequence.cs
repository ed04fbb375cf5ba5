using System.Globalization;
using System.Runtime.CompilerServices;

namespace Mlmc.Randomness;

/// <summary>Sobol's points, from the direction numbers of Joe and Kuo (2008). A point's first digit is its lowest bit.</summary>
internal static class SobolSequence
{
    public const int Dimensions = 1024;
    public const long Points = 1L << 32;

    private static readonly string[] Lines = ReadLines();
    private static readonly uint[]?[] Tables = new uint[Dimensions][];

    /// <summary>For each byte of a point's index, what each of its values contributes to one coordinate.</summary>
    public static uint[] Table(int dimension) => Tables[dimension] ??= Tabulate(Directions(dimension));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Coordinate(uint[] table, uint index) =>
        table[(byte)index] ^ table[256 + (byte)(index >> 8)] ^ table[512 + (byte)(index >> 16)] ^ table[768 + (index >> 24)];

    private static uint[] Tabulate(uint[] directions)
    {
        var table = new uint[4 * 256];
        for (var entry = 0; entry < table.Length; entry++)
        {
            if ((byte)entry != 0)
                table[entry] = table[entry & (entry - 1)] ^ directions[(entry / 256 * 8) + int.TrailingZeroCount(entry)];
        }

        return table;
    }

    // A line holds the dimension, the polynomial's degree, its inner coefficients, and the first direction integers.
    private static uint[] Directions(int dimension)
    {
        var directions = new uint[32];
        var fields = dimension == 0 ? [] : Array.ConvertAll(Lines[dimension - 1].Split(' '), Parse);
        for (var k = 0; k < directions.Length; k++)
        {
            directions[k] = dimension == 0 ? 1u << k
                : k < fields[1] ? Reverse(fields[3 + k], k + 1)
                : Recur(k, fields[1], fields[2]);
        }

        return directions;

        uint Recur(int k, int degree, int coefficients)
        {
            var next = directions[k - degree] ^ (directions[k - degree] << degree);
            for (var back = 1; back < degree; back++)
                next ^= (uint)((coefficients >> (degree - 1 - back)) & 1) * directions[k - back];
            return next;
        }
    }

    private static uint Reverse(int value, int bits) =>
        bits == 0 ? 0 : ((uint)(value & 1) << (bits - 1)) | Reverse(value >> 1, bits - 1);

    private static int Parse(string field) => int.Parse(field, CultureInfo.InvariantCulture);

    private static string[] ReadLines()
    {
        using var reader = new StreamReader(typeof(SobolSequence).Assembly.GetManifestResourceStream("sobol-directions.txt")!);
        var lines = reader.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        return Array.FindAll(lines, line => line[0] != '#');
    }
}
