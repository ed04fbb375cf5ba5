using System.Text.Json;
using Mlmc.Methods.Payoffs;
using Mlmc.Methods.Proxy;

namespace Mlmc.Storage;

/// <summary>A results file that was accepted.</summary>
/// <param name="Name">The file's name, without its directory.</param>
/// <param name="Sha256">The file's checksum.</param>
internal sealed record AcceptedFile(string Name, string Sha256)
{
    /// <summary>The role that each of the file's columns was given.</summary>
    public ImmutableArray<NamedRole> Columns { get; init; } = [];
}

/// <summary>The results that one call took in.</summary>
/// <param name="Files">The files that held them.</param>
/// <param name="Reading">How they were read.</param>
/// <param name="Results">Each row's result, with its place in the round's order. A row that failed has none.</param>
internal sealed record Acceptance(
    ImmutableArray<AcceptedFile> Files, BatchReading Reading, (int Place, RowResult Result)[] Results)
{
    /// <summary>The names of the results' parts, if they have any.</summary>
    public ImmutableArray<string> Outputs { get; init; } = [];

    /// <summary>The names of the results' <see cref="RowResult.Columns"/>.</summary>
    public ImmutableArray<string> Columns { get; init; } = [];

    /// <summary>Whether the rows seem to share their random numbers.</summary>
    public bool SharesNoise { get; init; }

    /// <summary>Whether the rows seem to have had an earlier round's random numbers again.</summary>
    public bool ReusesNoise { get; init; }

    /// <summary>Whether some rows came as means, which can't show shared random numbers. This flag is not stored.</summary>
    public bool HasMeans { get; init; }
}

/// <summary>An order as it was issued. A job gives it to its model, and so has no places and no seeds.</summary>
/// <param name="Order">A new round's order, or null if the open round's failed rows are ordered again.</param>
/// <param name="Places">The places of the due rows in their round's order.</param>
/// <param name="Seeds">Each due row's seed, or with shared paths the number of its first path.</param>
internal sealed record Commission(Order? Order, int[] Places, int[] Seeds);

/// <summary>What one call added to a job or a batch. It is stored whole or not at all, and never changes.</summary>
/// <param name="Accepted">The results that a batch took in.</param>
/// <param name="Issued">The order that comes next.</param>
internal sealed record StoredStep(Acceptance? Accepted, Commission? Issued)
{
    /// <summary>
    /// The first number of a step. A step of batch format 1 starts with a list's length, which is never negative.
    /// </summary>
    private const int Mark = -2;

    /// <summary>The step that takes back the last results or the last refinement. It holds nothing.</summary>
    public static StoredStep Undo { get; } = new(null, null);

    /// <summary>The objective from this step on, if it is a new one.</summary>
    public StoredRefinement? Refined { get; init; }

    /// <summary>In a job, the round of the order, from 1.</summary>
    public int Round { get; init; }

    public static StoredStep Read(Unpacker from)
    {
        if (from.Whole() is var first and not Mark) return BatchFormatOne.ReadStep(first, from);
        AcceptedFile ReadFile() => new(from.Text(), from.Text()) { Columns = StoredTable.ReadRoles(from) };
        Acceptance ReadAccepted() => from.WithParts(
            new([.. from.List(ReadFile)], BatchReading.FromJson(from.Text()), from.List(from.ReadResult))
            {
                SharesNoise = from.Whole() == 1,
                ReusesNoise = from.Whole() == 1,
            });
        StoredStep step = new(from.Optional(ReadAccepted), from.Optional(from.ReadCommission))
        {
            Refined = from.Optional(() => JsonSerializer.Deserialize(from.Text(), StoredJson.Default.StoredRefinement)),
            Round = (int)from.Whole(),
        };
        if (!from.HasMore) return step;

        // Only a batch takes results in, and only a job searches for rare payoffs.
        if (step.Accepted is { } taken) return step with { Accepted = from.WithColumns(taken) };
        var mixture = from.Optional(() => StoredMixture.Read(from.Text()));
        PayoffOutcome search =
            new(new(mixture, from.Numbers() is [var unseen] ? unseen : null, from.Number()), from.Whole(), from.Number());
        return step with { Issued = step.Issued! with { Order = step.Issued.Order! with { Search = search } } };
    }

    public byte[] Bytes() => Packer.Pack(to =>
    {
        to.Whole(Mark);
        to.Optional(Accepted, accepted =>
        {
            to.List(accepted.Files, file =>
            {
                Array.ForEach([file.Name, file.Sha256], to.Text);
                StoredTable.Write(to, file.Columns);
            });
            to.Text(accepted.Reading.Json());
            to.List(accepted.Results, to.Write);
            to.Whole(accepted.SharesNoise ? 1 : 0);
            to.Whole(accepted.ReusesNoise ? 1 : 0);
            to.WriteParts(accepted);
        });
        to.Optional(Issued, to.Write);
        to.Optional(Refined, refined => to.Text(JsonSerializer.Serialize(refined, StoredJson.Default.StoredRefinement)));
        to.Whole(Round);
        if (Accepted is not null) to.WriteColumns(Accepted);
        if (Issued?.Order?.Search is not { } search) return;
        to.Optional(search.Found.Mixture, mixture => to.Text(StoredMixture.TextOf(mixture)));
        to.Numbers(search.Found.Unseen is { } unseen ? [unseen] : []);
        to.Number(search.Found.Unmeasured);
        to.Whole(search.InnerSamples);
        to.Number(search.Cost);
    });
}
