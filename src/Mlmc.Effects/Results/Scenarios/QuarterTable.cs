using System.Numerics;
using System.Runtime.CompilerServices;

namespace Mlmc.Results.Scenarios;

/// <summary>Every scenario's <see cref="QuarterSums"/>, without the parts that are zero in all of a page's scenarios.</summary>
/// <remarks>
/// A scenario's doubles are its four sums and then their four rounding errors. One of up to four values has no errors, and uses
/// only as many sums as it has values. So the more scenarios a file of a given size has, the less each takes.
/// </remarks>
internal sealed class QuarterTable
{
    /// <summary>Pages are large, and the first starts small, for the same reasons as in <see cref="Pages{T}"/>.</summary>
    private const int Shift = 15, PageSize = 1 << Shift, FirstSize = 64;

    private const int Quarters = 4;

    private List<SumsPage> pages = [];
    private int widest = 1;

    public QuarterSums this[int index]
    {
        get
        {
            var sums = default(QuarterSums);
            for (var quarter = 0; quarter < Quarters; quarter++)
                sums[quarter] = Quarter(index, quarter);
            return sums;
        }
    }

    /// <summary>One of a scenario's sums, which is quicker to get than all four.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ExactSum Quarter(int index, int quarter) => Parts(index, 1) is var parts && quarter >= parts.Length
        ? default
        : new(parts[quarter], parts.Length > Quarters ? parts[Quarters + quarter] : 0);

    public void Add(int index, int quarter, double term)
    {
        var parts = Parts(index, quarter + 1);
        if (parts.Length > Quarters)
            (parts[quarter], parts[Quarters + quarter]) = new ExactSum(parts[quarter], parts[Quarters + quarter]) + term;
        else
            Store(index, quarter, new ExactSum(parts[quarter], 0) + term);
    }

    /// <summary>Moves a scenario's sums after each of its paths' indices i has become i × factor + shift.</summary>
    public void Reindex(int index, long factor, long shift)
    {
        var parts = Parts(index, 1);
        Span<double> old = stackalloc double[2 * Quarters];
        for (var part = 0; part < parts.Length; part++)
            (old[part], parts[part]) = (parts[part], 0);
        for (var quarter = 0; quarter < Quarters; quarter++)
        {
            var (high, low, moved) = (old[quarter], old[Quarters + quarter], (int)(((quarter * factor) + shift) & 3));
            if (high != 0)
                Add(index, moved, high);
            if (low != 0)
                Add(index, moved, low);
        }
    }

    /// <summary>Brings a scenario's sums into the cache, if they exist yet.</summary>
    public void Fetch(int index)
    {
        if (index >> Shift >= pages.Count)
            return;
        var parts = Parts(index, 1);
        Cache.Fetch(ref parts[0]);
        Cache.Fetch(ref parts[^1]);
    }

    public QuarterTable Copy() =>
        new() { pages = pages.ConvertAll(page => page with { Parts = [.. page.Parts] }), widest = widest };

    private void Store(int index, int quarter, ExactSum sum)
    {
        var parts = Parts(index, sum.Low == 0 ? quarter + 1 : 2 * Quarters);
        parts[quarter] = sum.High;
        if (parts.Length > Quarters)
            parts[Quarters + quarter] = sum.Low;
    }

    /// <summary>A scenario's doubles, of which there are at least as many as needed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<double> Parts(int index, int needed)
    {
        var (page, place) = (index >> Shift < pages.Count ? pages[index >> Shift] : default, index & (PageSize - 1));
        if (page.Width < needed || place >= page.Scenarios)
            page = Enlarge(index, needed);
        return page.Parts.AsSpan(place * page.Width, page.Width);
    }

    private SumsPage Enlarge(int index, int needed)
    {
        while (pages.Count <= index >> Shift)
            pages.Add(new([], 0, 0));
        widest = Math.Max(widest, (int)BitOperations.RoundUpToPowerOf2((uint)needed));
        var old = pages[index >> Shift];
        var scenarios = Math.Max(old.Scenarios, Math.Clamp(2 * index, FirstSize, PageSize));
        var parts = new double[scenarios * widest];
        for (var at = 0; at < old.Scenarios; at++)
            old.Parts.AsSpan(at * old.Width, old.Width).CopyTo(parts.AsSpan(at * widest));
        return pages[index >> Shift] = new(parts, scenarios, widest);
    }

    private readonly record struct SumsPage(double[] Parts, int Scenarios, int Width);
}
