namespace Mlmc.Workers;

/// <summary>Gives each request an id of its own, from any thread.</summary>
/// <param name="mostRemembered">After this many, all ids come from a counter, so that memory stays bounded.</param>
internal sealed class RequestIds(int mostRemembered = 1 << 20)
{
    private readonly Lock gate = new();
    private readonly HashSet<int> taken = [];
    private int counter;

    /// <summary>The preferred id if it is free. That id follows from the seed, so it is the same on any threads.</summary>
    public int Take(int preferred)
    {
        lock (gate)
        {
            var remembers = taken.Count < mostRemembered;
            if (remembers && taken.Add(preferred))
                return preferred;
            while (taken.Contains(counter))
                counter++;
            if (remembers)
                taken.Add(counter);
            return counter++ & int.MaxValue;
        }
    }
}
