using System.Text;
using System.Text.Json;

namespace Mlmc.Workers;

/// <summary>Checks a worker's answer to a part, and stores its means.</summary>
internal static class Reply
{
    private const int MaxErrorBytes = 2000;

    /// <summary>Fills the part's rows of <paramref name="means"/>, which is laid out for the whole request.</summary>
    public static void Read(ReadOnlySpan<byte> line, WorkerRequest part, double[] means)
    {
        // Fields come in any order, so each gets a bookmark, and they are judged in the order that explains a failure best.
        Utf8JsonReader json = new(line), id = default, error = default, rows = default;
        try
        {
            var isObject = json.Read() && json.TokenType is JsonTokenType.StartObject;
            while (isObject && json.Read() && json.TokenType is JsonTokenType.PropertyName)
            {
                var name = json;
                json.Read();
                if (name.ValueTextEquals("id"u8))
                    id = json;
                else if (name.ValueTextEquals("error"u8))
                    error = json;
                else if (name.ValueTextEquals("means"u8))
                    rows = json;
                json.Skip();
            }

            if (!isObject || json.Read())
                throw new JsonException();
        }
        catch (Exception cause) when (cause is JsonException or InvalidOperationException)
        {
            // A bare NaN isn't JSON either, but deserves the name of its scenario.
            if (rows.TokenType is JsonTokenType.StartArray)
                ReadRows(rows, line, part, means);
            throw Mismatch.NotJson($"the reply to {part.Description}", line);
        }

        if (error.TokenType is not (JsonTokenType.None or JsonTokenType.Null))
            throw Mismatch.Of($"the means of {part.Description}", $"it reported the error {Explanation(error, line)}");
        if (Number(ref id) != part.Id)
            throw Mismatch.Of($"\"id\": {part.Id} in the reply to {part.Description}", Value(id, line));
        if (rows.TokenType is not JsonTokenType.StartArray)
            throw Mismatch.Of($"an array of rows as \"means\" in the reply to {part.Description}", line);
        ReadRows(rows, line, part, means);
    }

    private static void ReadRows(Utf8JsonReader json, ReadOnlySpan<byte> line, WorkerRequest part, double[] means)
    {
        for (var row = 0; row < part.Rows; row++)
        {
            var before = (int)json.BytesConsumed;
            if (Next(ref json) is JsonTokenType.EndArray)
                throw Mismatch.Of($"{part.Rows} row(s) of means for {part.Description}", $"got {row}");
            if (json.TokenType is not JsonTokenType.StartArray || !TryReadRow(ref json, part, row, means))
            {
                var expected = $"an array of {part.Request.Blocks} finite number(s) for {part.DescribeRow(row)}";
                throw Mismatch.Of(expected, RowText(line[before..]));
            }
        }

        var end = (int)json.BytesConsumed;
        if (Next(ref json) is not JsonTokenType.EndArray)
            throw Mismatch.Of($"the means to end after {part.Rows} row(s) for {part.Description}", line[end..]);
    }

    private static bool TryReadRow(ref Utf8JsonReader json, WorkerRequest part, int row, double[] means)
    {
        for (var block = 0; block < part.Request.Blocks; block++)
        {
            if (Next(ref json) is not JsonTokenType.Number || Number(ref json) is not { } mean)
                return false;
            means[part.IndexOf(row, block)] = mean;
        }

        return Next(ref json) is JsonTokenType.EndArray;
    }

    private static JsonTokenType Next(ref Utf8JsonReader json)
    {
        try
        {
            return json.Read() ? json.TokenType : JsonTokenType.None;
        }
        catch (JsonException)
        {
            json = default;
            return JsonTokenType.None;
        }
    }

    private static double? Number(ref Utf8JsonReader json) =>
        json.TokenType is JsonTokenType.Number && json.TryGetDouble(out var value) && double.IsFinite(value) ? value : null;

    private static ReadOnlySpan<byte> RowText(ReadOnlySpan<byte> rest) =>
        (rest.IndexOf((byte)']') is >= 0 and var close ? rest[..(close + 1)] : rest).TrimStart(", \t"u8);

    /// <summary>The text of the value at a bookmark, or the whole line if the field is missing.</summary>
    private static ReadOnlySpan<byte> Value(Utf8JsonReader json, ReadOnlySpan<byte> line)
    {
        if (json.TokenType is JsonTokenType.None)
            return line;
        var start = (int)json.TokenStartIndex;
        json.Skip();
        return line[start..(int)json.BytesConsumed];
    }

    private static string Explanation(Utf8JsonReader error, ReadOnlySpan<byte> line)
    {
        try
        {
            return Mismatch.Quote(Encoding.UTF8.GetBytes(error.GetString()!), MaxErrorBytes);
        }
        catch (InvalidOperationException)
        {
            // It is no string, or it isn't UTF-8.
            return Mismatch.Quote(Value(error, line), MaxErrorBytes);
        }
    }
}
