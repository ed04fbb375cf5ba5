using Mlmc.Methods.Proxy;
using Mlmc.Results;
using Mlmc.Storage;

namespace Mlmc.Exchange;

/// <summary>Where a batch stands after its steps.</summary>
internal sealed record BatchHistory
{
    public static BatchHistory Empty { get; } = new();

    public ImmutableList<StoredStep> Steps { get; private init; } = [];

    /// <summary>The complete rounds, in which every row has its result.</summary>
    public ImmutableList<TableRound> Rounds { get; private init; } = [];

    /// <summary>The rows of the order that is due. It is empty once the batch is done.</summary>
    public IReadOnlyList<DueRow> Due => Issued is null ? [] : new DueRows(Open!, Issued);

    /// <summary>The results that count, which are those that haven't been taken back.</summary>
    public ImmutableList<Acceptance> Accepted { get; private init; } = [];

    /// <summary>The refinements that count, each with the number of rounds before it.</summary>
    public ImmutableList<(int After, StoredRefinement Asked)> Refinements { get; private init; } = [];

    /// <summary>Whether the last thing that counts is a refinement, whose order has had no results.</summary>
    public bool IsJustRefined => Refinements.Count > Before?.Refinements.Count;

    /// <summary>The warnings that the engine's results have raised so far.</summary>
    public IEnumerable<Warning> Warnings => Accepted.Any(one => one.SharesNoise || one.ReusesNoise) ? [Warning.IgnoredSeeds] : [];

    public IEnumerable<int> Seeds => Steps.SelectMany(step => step.Issued?.Seeds ?? []);

    /// <summary>The file name of the order that is due.</summary>
    public string OrderName => $"order-{Rounds.Count + 1}{(Retries > 0 ? $"-retry-{Retries}" : "")}.csv";

    /// <summary>How often rows of the open round have been ordered again.</summary>
    public int Retries { get; private init; }

    /// <summary>The whole order of the round that is open, even if only some of its rows are still due.</summary>
    public Order? Open { get; private init; }

    /// <summary>Where the batch stood before its last results or its last refinement.</summary>
    private BatchHistory? Before { get; init; }

    /// <summary>The names of the open round's outputs. There are none if its retries named other columns.</summary>
    private ImmutableArray<string> Outputs { get; init; } = [];

    /// <summary>The open round's results so far, as each call took them in.</summary>
    private ImmutableList<(int Place, RowResult Result)[]> Returned { get; init; } = [];

    /// <summary>The order that is due, as it was stored.</summary>
    private Commission? Issued { get; init; }

    /// <summary>The places in the open round that have no result.</summary>
    public int[] Missing => Returned.IsEmpty
        ? []
        : [.. Enumerable.Range(0, Open!.Rows.Length).Except(Returned.SelectMany(some => some, (_, one) => one.Place))];

    public BatchHistory After(StoredStep step)
    {
        var next = step.Accepted is { } accepted ? With(accepted) with { Accepted = Accepted.Add(accepted), Before = this }
            : step.Refined is { } asked ? this with { Refinements = Refinements.Add((Rounds.Count, asked)), Before = this }
            : step == StoredStep.Undo ? Before!
            : this;
        return (next with { Steps = Steps.Add(step) }).With(step.Issued);
    }

    /// <summary>Advances a batch's first state through all the rounds and refinements that count.</summary>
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

    /// <summary>The history with these results added, before anything more is ordered.</summary>
    public BatchHistory With(Acceptance accepted)
    {
        var returned = Returned.Add(accepted.Results);
        var outputs = Retries == 0 || Outputs.SequenceEqual(accepted.Outputs) ? accepted.Outputs : [];
        if (returned.Sum(some => some.Length) < Open!.Rows.Length)
            return this with { Returned = returned, Issued = null, Outputs = outputs };
        var results = new RowResult[Open.Rows.Length];
        foreach (var (place, result) in returned.SelectMany(some => some)) results[place] = result;
        TableRound round = new(Open, results) { Outputs = outputs, Columns = accepted.Columns };
        return this with { Rounds = Rounds.Add(round), Returned = [], Issued = null };
    }

    private BatchHistory With(Commission? issued) => issued switch
    {
        null => this,
        { Order: null } => this with { Issued = issued, Retries = Retries + 1 },
        _ => this with { Issued = issued, Open = issued.Order, Returned = [], Retries = 0 },
    };
}
