using System.Text.Json;
using System.Text.Json.Nodes;

namespace Mlmc.Fakes;

/// <summary>The Gaussian model with two outputs, of which the first is a quarter of L and has no noise, and one factor.</summary>
internal static class Lines
{
    public const string Greeting = """, "outputs": ["quiet", "noisy"], "factors": ["index"]""";

    public static string Reply(string mode, JsonElement request, double innerDeviation)
    {
        // R rounds to four decimals, and drops each dimension of length 1.
        JsonNode Number(double value) => mode is "lines-of-r" ? Math.Round(value, 4) : value;
        JsonNode List(IEnumerable<JsonNode> items) =>
            items.ToArray() is var all && mode is "lines-of-r" && all is [var only] ? only : new JsonArray(all);
        var rows = Gaussian.Rows(request, innerDeviation, null);
        var extra = mode is "lines-that-do-not-add-up" ? 0.1 : 0;
        JsonNode Parts(double loss, double mean) => List([Number(loss / 4), Number(mean - (loss / 4) + extra)]);
        var reply = new JsonObject
        {
            ["id"] = request.GetProperty("id").GetInt32(),
            ["means"] = List(rows.Select(row => List(row.Means.Select(Number)))),
            ["parts"] = List(rows.Select(row => List(row.Means.Select(mean => Parts(row.Loss, mean))))),
            ["factors"] = List(rows.Select(row => List([Number(100 + (10 * row.Loss))]))),
        };
        reply.Remove(mode.Replace("lines-without-", "", StringComparison.Ordinal));
        return reply.ToJsonString();
    }
}
