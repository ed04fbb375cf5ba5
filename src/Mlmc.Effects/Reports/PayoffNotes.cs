namespace Mlmc.Reports;

/// <summary>The sentences on rare payoffs: those that were found, and how rare one could be that wasn't.</summary>
internal static class PayoffNotes
{
    public static IEnumerable<string> Of(Result result) => new[] { Found(result.RarePayoffs), Unseen(result) }.OfType<string>();

    private static string? Found(ImmutableArray<RarePayoff> payoffs)
    {
        if (payoffs.IsEmpty) return null;
        var chance = payoffs.Sum(one => one.Probability);
        var size = payoffs.Sum(one => one.Probability * Math.Abs(one.Size)) / chance;
        var what = payoffs.Length == 1 ? "A rare payoff was found" : $"Rare payoffs were found in {payoffs.Length} directions";
        return $"{what}, with a size of about {TableCell.Of(size, 2)} and a probability of about {TableCell.Of(chance, 1)}. " +
            "Half of the paths were shifted there, and all were weighted.";
    }

    private static string? Unseen(Result result)
    {
        if (result.UnseenPathProbability is not { } unseen) return null;
        var far = result.UnseenFarPathProbability is { } rarer && rarer < unseen
            ? $" If it comes from draws that lie far out, that bound is {TableCell.Of(rarer, 2)}."
            : "";
        return $"Near the threshold, a large payoff with a probability under {TableCell.Of(unseen, 2)} could have gone unseen." +
            far;
    }
}
