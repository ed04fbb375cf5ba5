using System.Text.Json;
using Mlmc.Problem;
using Mlmc.Requests;

namespace Mlmc.Workers;

/// <summary>Consecutive rows of a request, which go to a worker as one line.</summary>
internal sealed record WorkerRequest(InnerRequest Request, int FirstRow, int Rows, long Seed)
{
    /// <summary>A double prints in at most 25 bytes, so this leaves a worker room to spare under the limit on a line.</summary>
    public const int MaxNumbers = 1 << 20;

    /// <summary>The stages of a job's known answers, the check on a worker, and a timing. No pilot has so many rounds.</summary>
    public const int RecognitionStage = 4092, CheckStage = 4093, TimingStage = 4094;

    private const ulong SeedMask = (1UL << 53) - 1;

    /// <summary>The seed for generators that take no more than 31 bits.</summary>
    public int Seed32 => (int)(Seed & int.MaxValue);

    /// <summary>The id comes from the seed, unless <see cref="RequestIds"/> has given that id out already.</summary>
    public int Id { get; init; } = (int)(Seed & int.MaxValue);

    /// <summary>What its reply must have besides the means.</summary>
    public ModelLabels Labels { get; init; } = ModelLabels.None;

    public string Description => $"request {Id} ({Place($"scenarios {Scenario(0)} to {Scenario(Rows - 1)}")})";

    /// <summary>The fewest parts that keep to the worker's cap and to a line's length, in nearly equal sizes.</summary>
    public static ImmutableArray<WorkerRequest> Split(
        InnerRequest request, Greeting greeting, Func<StreamId, long, ulong> deriveBits)
    {
        // An escaped character of a name takes six bytes, so four take a number's room.
        var nameRoom = request.Names?.Max(name => 1 + (name.Length / 4)) ?? 0;
        var rowsThatFitALine = MaxNumbers / Math.Max(greeting.OuterDimension + nameRoom, NumbersInRow(request, greeting.Labels));
        var mostRows = Math.Max(1, Math.Min(greeting.MaxPaths / request.Paths, rowsThatFitALine));
        var count = (int)((request.Scenarios + mostRows - 1) / mostRows);
        return [.. Enumerable.Range(0, count).Select(number => Between(Boundary(number), Boundary(number + 1)))];

        int Boundary(long number) => (int)(number * request.Scenarios / count);

        WorkerRequest Between(int first, int end) =>
            new(request, first, end - first, (long)(deriveBits(request.Stream, request.FirstScenario + first) & SeedMask))
            {
                Labels = greeting.Labels,
            };
    }

    /// <summary>How many numbers a reply has for each row: each block's mean and its parts, and the factors.</summary>
    public static int NumbersInRow(InnerRequest request, ModelLabels labels) =>
        ((1 + labels.Outputs.Length) * request.Blocks) + labels.Factors.Length;

    public string DescribeRow(int row) => $"row {row + 1} of request {Id} ({Place($"scenario {Scenario(row)}")})";

    /// <summary>Where a row's factor, or its block's mean, lies in the arrays of the whole request.</summary>
    public int IndexOf(int row, int column) => (column * Request.Scenarios) + FirstRow + row;

    public void WriteTo(Utf8JsonWriter json, int outerDimension)
    {
        json.WriteStartObject();
        json.WriteNumber("id"u8, Id);
        json.WriteNumber("seed"u8, Seed);
        json.WriteNumber("blocks"u8, Request.Blocks);
        json.WriteNumber("paths"u8, Request.Paths / Request.Blocks);
        json.WriteStartArray("outer"u8);
        for (var row = 0; row < Rows; row++)
        {
            json.WriteStartArray();
            for (var factor = 0; factor < outerDimension; factor++)
                json.WriteNumberValue(Request.Outer[IndexOf(row, factor)]);
            json.WriteEndArray();
        }

        json.WriteEndArray();
        if (Request.Names is { } names)
        {
            json.WriteStartArray("scenarios"u8);
            foreach (var name in names.AsSpan(FirstRow, Rows))
                json.WriteStringValue(name);
            json.WriteEndArray();
        }

        // It comes last, for workers that find the other fields by their place.
        json.WriteNumber("seed32"u8, Seed32);
        json.WriteEndObject();
    }

    private string Scenario(int row) =>
        Request.Names is { } names ? $"'{names[FirstRow + row]}'" : $"{Request.FirstScenario + FirstRow + row}";

    private string Place(string scenarios) => Request.Stream.Stage switch
    {
        0 => $"level {Request.Stream.Level}",
        RecognitionStage => "the job's known answers",
        CheckStage => "opening check",
        TimingStage => "timing",
        Samples.SampleRequest.OwnStage => "your own request",
        var round when Request.Names is not null => $"round {round}",
        _ => $"pilot, level {Request.Stream.Level}",
    } + $", {scenarios}, seed {Seed}";
}
