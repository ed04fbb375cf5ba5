using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Mlmc.Storage;

namespace Mlmc;

/// <summary>
/// Plans and results as JSON that later versions read back whole. For a summary that scripts read, see <c>Report.ToJson</c>.
/// </summary>
public static class Saved
{
    /// <summary>The plan, with all that its pilot found.</summary>
    public static string ToJson(this Plan plan) =>
        StoredJson.Indented(SavedPlan.Of(plan ?? throw new ArgumentNullException(nameof(plan))), StoredJson.Default.SavedPlan);

    /// <summary>The result, with its samples and any table. That can take megabytes.</summary>
    public static string ToJson(this Result result) => StoredJson.Indented(
        SavedResult.Of(result ?? throw new ArgumentNullException(nameof(result))), StoredJson.Default.SavedResult);

    /// <summary>Reads a plan, which then draws the same samples as before.</summary>
    /// <param name="json">From <see cref="ToJson(Plan)"/>.</param>
    /// <param name="targets">Needed only for an expectation, whose function isn't saved.</param>
    /// <exception cref="InvalidInputException">The text is no saved plan, or such a target is missing.</exception>
    public static Plan ReadPlan(string json, IEnumerable<Target>? targets = null) => Read(
        json, "plan", SavedPlan.Format, StoredJson.Default.SavedPlan,
        saved => saved.ToPlan(Known(targets, saved.Targets)));

    /// <summary>Reads a result. It gives further targets and its report as before, and its model can refine it.</summary>
    /// <param name="json">From <see cref="ToJson(Result)"/>.</param>
    /// <param name="targets">Needed only for an expectation, whose function isn't saved.</param>
    /// <exception cref="InvalidInputException">The text is no saved result, or such a target is missing.</exception>
    public static Result ReadResult(string json, IEnumerable<Target>? targets = null) => Read(
        json, "result", SavedResult.Format, StoredJson.Default.SavedResult,
        saved => saved.ToResult(Known(targets, [.. saved.Estimates.Select(one => one.Target), .. saved.Asked.Targets])));

    private static ILookup<string, Target> Known(IEnumerable<Target>? given, IEnumerable<StoredTarget> needed)
    {
        var known = StoredTarget.BySpelling(Checks.Listed(given ?? []));
        return needed.All(one => one.IsKnownTo(known))
            ? known
            : throw new InvalidInputException("What was saved has a target with its own function: give the same targets again.");
    }

    private static T Read<TSaved, T>(string json, string kind, int format, JsonTypeInfo<TSaved> type, Func<TSaved, T> restore)
    {
        ArgumentNullException.ThrowIfNull(json);
        try
        {
            using var document = JsonDocument.Parse(json);
            return !document.RootElement.TryGetProperty($"{kind}Format", out var its)
                ? throw new InvalidInputException(
                    $"This JSON is no saved {kind}. Only the text of a {kind}'s own ToJson is read back.")
                : its.GetInt32() > format
                ? throw new InvalidInputException(
                    $"This {kind} was saved in format {its}, by a later version: upgrade to read it.")
                : restore(document.Deserialize(type)!);
        }
        catch (Exception cause) when (cause is not (InvalidInputException or RunFailedException or OutOfMemoryException))
        {
            // Text that was cut or edited can fail at any step.
            throw new InvalidInputException($"This saved {kind} is damaged. {cause.Message}");
        }
    }
}
