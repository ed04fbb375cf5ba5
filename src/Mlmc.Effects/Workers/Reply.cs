using System.Text;
using System.Text.Json;

namespace Mlmc.Workers;

/// <summary>Checks a worker's reply to one part of a request, and stores its means.</summary>
internal static class Reply
{
    private const int MaxErrorBytes = 2000;

    /// <summary>Fills the part's rows of <paramref name="means"/>, which is laid out for the whole request.</summary>
    public static void Read(ReadOnlySpan<byte> line, WorkerRequest part, double[] means, string? adviceOnError = null)
    {
        // Fields come in any order, so each gets a bookmark, and they are judged in the order that explains a failure best.
        Utf8JsonReader json = new(line), id = default, error = default, rows = default, parts = default, factors = default;
        try
        {
            var isObject = json.Read() && json.TokenType is JsonTokenType.StartObject;
            while (isObject && json.Read() && json.TokenType is JsonTokenType.PropertyName)
            {
                var name = json;
                json.Read();
                if (name.ValueTextEquals("id"u8))
                    id = Unboxed(json);
                else if (name.ValueTextEquals("error"u8))
                    error = Unboxed(json);
                else if (name.ValueTextEquals("means"u8))
                    rows = json;
                else if (name.ValueTextEquals("parts"u8))
                    parts = json;
                else if (name.ValueTextEquals("factors"u8))
                    factors = json;
                json.Skip();
            }

            if (!isObject || json.Read())
                throw new JsonException();
        }
        catch (Exception cause) when (cause is JsonException or InvalidOperationException)
        {
            // A bare NaN isn't JSON either, but deserves the name of its scenario.
            if (rows.TokenType is JsonTokenType.StartArray)
                DemandRows(rows, line, part);
            throw Mismatch.NotJson($"the reply to {part.Description}", line);
        }

        if (!IsNothing(error))
        {
            throw Mismatch.Of(
                $"the means of {part.Description}", $"it reported the error {Explanation(error, line)}", adviceOnError);
        }

        if (MeansMatrix.Number(ref id) != part.Id)
            throw Mismatch.Of($"\"id\": {part.Id} in the reply to {part.Description}", Value(id, line));
        var blocks = part.Request.Blocks;
        if (MeansMatrix.TryRead(rows, [part.Rows, blocks], (row, block, mean) => means[part.IndexOf(row, block)] = mean))
        {
            ReplyDetails.ReadParts(parts, Value(parts, line), part, means);
            ReplyDetails.ReadFactors(factors, Value(factors, line), part, means);
            return;
        }

        // A transposed matrix can't be accepted: with as many rows as blocks, the same worker would be misread.
        if (MeansMatrix.TryRead(rows, [blocks, part.Rows], (_, _, _) => { }))
        {
            throw Mismatch.Of(
                $"{part.Rows} rows of {blocks} means for {part.Description}",
                $"got {blocks} rows of {part.Rows}",
                "Transpose them: in R, t(sapply(...)).");
        }

        if (rows.TokenType is JsonTokenType.StartArray)
            DemandRows(rows, line, part);
        throw Mismatch.Of($"an array of rows as \"means\" in the reply to {part.Description}", line);
    }

    /// <summary>R writes a scalar as an array of one.</summary>
    private static Utf8JsonReader Unboxed(Utf8JsonReader json)
    {
        var inside = json;
        if (json.TokenType is not JsonTokenType.StartArray || Next(ref inside) is JsonTokenType.EndArray)
            return json;
        var after = inside;
        return Next(ref after) is JsonTokenType.EndArray ? inside : json;
    }

    /// <summary>R writes NULL as an empty object.</summary>
    private static bool IsNothing(Utf8JsonReader json) => json.TokenType is JsonTokenType.None or JsonTokenType.Null
        || (json.TokenType is JsonTokenType.StartObject && Next(ref json) is JsonTokenType.EndObject);

    /// <summary>Throws for the first row that isn't as it should be.</summary>
    private static void DemandRows(Utf8JsonReader json, ReadOnlySpan<byte> line, WorkerRequest part)
    {
        for (var row = 0; row < part.Rows; row++)
        {
            var before = (int)json.BytesConsumed;
            if (Next(ref json) is JsonTokenType.EndArray)
                throw Mismatch.Of($"{part.Rows} row(s) of means for {part.Description}", $"got {row}");
            if (!SkipsRow(ref json, part.Request.Blocks))
            {
                var expected = $"an array of {part.Request.Blocks} finite number(s) for {part.DescribeRow(row)}";
                throw Mismatch.Of(expected, RowText(line[before..]));
            }
        }

        var end = (int)json.BytesConsumed;
        if (Next(ref json) is not JsonTokenType.EndArray)
            throw Mismatch.Of($"the means to end after {part.Rows} row(s) for {part.Description}", line[end..]);
    }

    private static bool SkipsRow(ref Utf8JsonReader json, int blocks)
    {
        if (json.TokenType is not JsonTokenType.StartArray)
            return blocks == 1 && MeansMatrix.Number(ref json) is not null;
        for (var block = 0; block < blocks; block++)
        {
            if (Next(ref json) is not JsonTokenType.Number || MeansMatrix.Number(ref json) is null)
                return false;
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
