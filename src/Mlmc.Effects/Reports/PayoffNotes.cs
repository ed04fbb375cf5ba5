namespace Mlmc.Reports;

/// <summary>The sentences on rare payoffs: those that were found, and how rare one could be that wasn't.</summary>
internal static class PayoffNotes
{
    public static IEnumerable<string> Found(Result result)
    {
        var payoffs = result.RarePayoffs;
        if (payoffs.IsEmpty) yield break;
        var chance = payoffs.Sum(one => one.Probability);
        var size = payoffs.Sum(one => one.Probability * Math.Abs(one.Size)) / chance;
        var what = payoffs.Length == 1 ? "A rare payoff was found" : $"Rare payoffs were found in {payoffs.Length} directions";
        yield return $"{what}, with a size of about {TableCell.Of(size, 2)} and a probability of about " +
            $"{TableCell.Of(chance, 1)}. The estimates include that, by importance sampling of the paths.";
    }

    public static IEnumerable<string> Unseen(Result result)
    {
        if (result.UnseenPathProbability is not { } unseen) yield break;
        yield return $"A large payoff in a path near the threshold, if its probability is under {TableCell.Of(unseen, 2)}" +
            (result.UnseenFarPathProbability is { } rarer && rarer < unseen
                ? $", or under {TableCell.Of(rarer, 2)} if extreme draws cause it."
                : ".");
    }
}
