using Mlmc.Methods.Proxy;
using Mlmc.Results;
using Mlmc.Storage;

namespace Mlmc.Exchange;

/// <summary>One line of an order file.</summary>
/// <param name="Place">In the round's order.</param>
/// <param name="Row">In the table.</param>
/// <param name="Paths">How many to run.</param>
/// <param name="Seed">For the engine's generator. With shared paths, it is the number of the row's first path.</param>
internal readonly record struct DueRow(int Place, int Row, long Paths, int Seed);

/// <summary>Where a batch stands after its steps.</summary>
internal sealed record BatchHistory
{
    public static BatchHistory Empty { get; } = new();

    public ImmutableList<StoredStep> Steps { get; private init; } = [];

    /// <summary>Those whose every row has its result.</summary>
    public ImmutableList<TableRound> Rounds { get; private init; } = [];

    /// <summary>It is empty when no order is due.</summary>
    public DueRow[] Due { get; private init; } = [];

    /// <summary>The results that count, which are those that haven't been taken back.</summary>
    public ImmutableList<Acceptance> Accepted { get; private init; } = [];

    /// <summary>The refinements that count, each with the number of rounds before it.</summary>
    public ImmutableList<(int After, StoredRefinement Asked)> Refinements { get; private init; } = [];

    /// <summary>Whether the last thing that counts is a refinement, whose order has had no results.</summary>
    public bool IsJustRefined => Refinements.Count > Before?.Refinements.Count;

    /// <summary>What the engine's results have shown so far.</summary>
    public IEnumerable<Warning> Warnings => Accepted.Any(one => one.SharesNoise || one.ReusesNoise) ? [Warning.IgnoredSeeds] : [];

    public IEnumerable<int> Seeds => Steps.SelectMany(step => step.Issued?.Seeds ?? []);

    /// <summary>That of the order that is due.</summary>
    public string OrderName => $"order-{Rounds.Count + 1}{(Retries > 0 ? $"-retry-{Retries}" : "")}.csv";

    /// <summary>How often rows of the open round have been ordered again.</summary>
    public int Retries { get; private init; }

    /// <summary>The whole order of the round that is open, even if only some of its rows are still due.</summary>
    public Order? Open { get; private init; }

    /// <summary>Where the batch stood before its last results or its last refinement.</summary>
    private BatchHistory? Before { get; init; }

    /// <summary>The names of the open round's parts. There are none if its retries named other columns.</summary>
    private ImmutableArray<string> Outputs { get; init; } = [];

    private RowResult?[] Results { get; init; } = [];

    /// <summary>The places in the open round that have no result.</summary>
    public int[] Missing => [.. Enumerable.Range(0, Results.Length).Where(place => Results[place] is null)];

    public BatchHistory After(StoredStep step)
    {
        var next = step.Accepted is { } accepted ? With(accepted) with { Accepted = Accepted.Add(accepted), Before = this }
            : step.Refined is { } asked ? this with { Refinements = Refinements.Add((Rounds.Count, asked)), Before = this }
            : step == StoredStep.Undo ? Before!
            : this;
        return (next with { Steps = Steps.Add(step) }).With(step.Issued);
    }

    /// <summary>The run after all the rounds and refinements that count.</summary>
    public BatchState Replay(BatchState state)
    {
        foreach (var (earlier, round) in Rounds.Index())
        {
            state = state.After(round);
            if (Refinements.Find(one => one.After == earlier + 1).Asked is { } asked)
                state = state.Asking(asked.Objective.ToObjective(), asked.Rounds);
        }

        return state;
    }

    /// <summary>With some results, before anything more is ordered.</summary>
    public BatchHistory With(Acceptance accepted)
    {
        RowResult?[] results = [.. Results];
        foreach (var (place, result) in accepted.Results) results[place] = result;
        var outputs = Retries == 0 || Outputs.SequenceEqual(accepted.Outputs) ? accepted.Outputs : [];
        if (Array.Exists(results, result => result is null)) return this with { Results = results, Due = [], Outputs = outputs };
        TableRound round =
            new(Open!, Array.ConvertAll(results, one => one!.Value)) { Outputs = outputs, Columns = accepted.Columns };
        return this with { Rounds = Rounds.Add(round), Results = [], Due = [] };
    }

    private BatchHistory With(Commission? issued)
    {
        if (issued is null) return this;
        var order = issued.Order ?? Open!;
        return this with
        {
            Open = order,
            Results = issued.Order is null ? Results : new RowResult?[order.Rows.Length],
            Retries = issued.Order is null ? Retries + 1 : 0,
            Due = [.. issued.Places.Zip(
                issued.Seeds, (place, seed) => new DueRow(place, order.Rows[place], order.Paths[place], seed))],
        };
    }
}
