using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Mlmc.Storage;

namespace Mlmc;

/// <summary>
/// Saves plans and results as JSON, and reads them back whole, in later versions too. For a summary that scripts read, see
/// <c>Report.ToJson</c>.
/// </summary>
public static class Saved
{
    /// <summary>Saves a plan as JSON, with all that its pilot found.</summary>
    public static string ToJson(this Plan plan) =>
        StoredJson.Indented(SavedPlan.Of(plan ?? throw new ArgumentNullException(nameof(plan))), StoredJson.Default.SavedPlan);

    /// <summary>Saves a result as JSON, with its samples and any scenario table. The text can take megabytes.</summary>
    public static string ToJson(this Result result) => StoredJson.Indented(
        SavedResult.Of(result ?? throw new ArgumentNullException(nameof(result))), StoredJson.Default.SavedResult);

    /// <summary>Reads a saved plan, which then draws the same samples as the original.</summary>
    /// <param name="json">The text from <see cref="ToJson(Plan)"/>.</param>
    /// <param name="targets">
    /// The original targets. They are needed only if one has a function of your own, which can't be saved.
    /// </param>
    /// <exception cref="InvalidInputException">
    /// The text is not a saved plan, or a target with its own function wasn't given.
    /// </exception>
    public static Plan ReadPlan(string json, IEnumerable<Target>? targets = null) => Read(
        json, "plan", SavedPlan.Format, StoredJson.Default.SavedPlan,
        saved => saved.ToPlan(Known(targets, saved.Targets)));

    /// <summary>
    /// Reads a saved result. Like the original, it can give further targets and a report, and can be refined with its model.
    /// </summary>
    /// <param name="json">The text from <see cref="ToJson(Result)"/>.</param>
    /// <param name="targets">
    /// The original targets. They are needed only if one has a function of your own, which can't be saved.
    /// </param>
    /// <exception cref="InvalidInputException">
    /// The text is not a saved result, or a target with its own function wasn't given.
    /// </exception>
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
