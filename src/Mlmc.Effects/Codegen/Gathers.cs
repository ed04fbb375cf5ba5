using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Mlmc.Codegen;

/// <summary>Reads one table entry for each lane, whose bits are the entry's place. .NET has no 512-bit gather.</summary>
internal static unsafe class Gathers
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<double> Read(Vector128<double> places, double* table) =>
        Vector128.Create(table[places.AsInt64()[0]], table[places.AsInt64()[1]]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> Read(Vector256<double> places, double* table) => Avx2.IsSupported
        ? Avx2.GatherVector256(table, places.AsInt64(), sizeof(double))
        : Vector256.Create(Read(places.GetLower(), table), Read(places.GetUpper(), table));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<double> Read(Vector512<double> places, double* table) =>
        Vector512.Create(Read(places.GetLower(), table), Read(places.GetUpper(), table));
}
