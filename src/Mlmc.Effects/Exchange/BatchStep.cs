using Mlmc.Methods.Proxy;
using Mlmc.Storage;

namespace Mlmc.Exchange;

/// <summary>A results file that was accepted.</summary>
/// <param name="Name">As it was given, without its directory.</param>
/// <param name="Sha256">Its checksum.</param>
internal sealed record AcceptedFile(string Name, string Sha256)
{
    /// <summary>What its columns were taken for.</summary>
    public ImmutableArray<NamedRole> Columns { get; init; } = [];
}

/// <summary>The results that one call took in.</summary>
/// <param name="Files">Where they came from.</param>
/// <param name="Reading">How they were read.</param>
/// <param name="Results">Each with its place in the round's order. A row that failed has none.</param>
internal sealed record Acceptance(
    ImmutableArray<AcceptedFile> Files, BatchReading Reading, (int Place, RowResult Result)[] Results)
{
    /// <summary>The names of the results' parts, if they have any.</summary>
    public ImmutableArray<string> Outputs { get; init; } = [];

    /// <summary>Whether the rows seem to share their random numbers.</summary>
    public bool SharesNoise { get; init; }

    /// <summary>Whether the rows seem to have had an earlier round's random numbers again.</summary>
    public bool ReusesNoise { get; init; }

    /// <summary>Whether some rows came as means, in which shared random numbers don't show. It is not stored.</summary>
    public bool HasMeans { get; init; }
}

/// <summary>The rows that one order file asks for.</summary>
/// <param name="Order">A new round's. It is null where the last round's failed rows are ordered again.</param>
/// <param name="Places">Theirs in that round's order.</param>
/// <param name="Seeds">One for each.</param>
internal sealed record Commission(Order? Order, int[] Places, int[] Seeds);

/// <summary>What one call added to a batch. It is stored whole or not at all, and never changes.</summary>
/// <param name="Accepted">The first step has none.</param>
/// <param name="Issued">The last step has none.</param>
internal sealed record BatchStep(Acceptance? Accepted, Commission? Issued)
{
    /// <summary>The step that takes back the last results. It neither accepts nor issues anything.</summary>
    public static BatchStep Undo { get; } = new(null, null);

    public static BatchStep Read(Unpacker from)
    {
        int[] Places() => from.List(() => (int)from.Whole());
        Acceptance Accepted() => new(
            [.. from.List(() => new AcceptedFile(from.Text(), from.Text()))],
            BatchReading.OfFormatOne(from.Text(), []),
            from.List(() => ((int)from.Whole(), new RowResult(from.Number(), from.Number(), from.Number()))))
        {
            SharesNoise = from.Whole() == 1,
            ReusesNoise = from.Whole() == 1,
        };
        BandSample Sample() => new(from.Number(), Places(), from.Numbers(), from.List(from.Whole), Places());
        Order Order() => new(Places(), from.List(from.Whole), [.. from.List(Sample)]);
        BatchStep step = new(
            from.List(Accepted).SingleOrDefault(),
            from.List(() => new Commission(from.List(Order).SingleOrDefault(), Places(), Places())).SingleOrDefault());
        return from.HasMore ? step with { Accepted = WithTrailer(step.Accepted!, from) } : step;
    }

    /// <summary>What may be absent is a list of at most one. Outputs, parts and the reading come last.</summary>
    public byte[] Bytes() => Packer.Pack(to =>
    {
        void Places(int[] places) => to.List(places, place => to.Whole(place));
        to.List<Acceptance>(Accepted is null ? [] : [Accepted], accepted =>
        {
            to.List(accepted.Files, file => Array.ForEach([file.Name, file.Sha256], to.Text));
            to.Text(accepted.Reading.Convention);
            to.List(accepted.Results, one =>
            {
                to.Whole(one.Place);
                Array.ForEach([one.Result.Mean, one.Result.Variance, one.Result.Freedom], to.Number);
            });
            to.Whole(accepted.SharesNoise ? 1 : 0);
            to.Whole(accepted.ReusesNoise ? 1 : 0);
        });
        to.List<Commission>(Issued is null ? [] : [Issued], issued =>
        {
            to.List<Order>(issued.Order is null ? [] : [issued.Order], order =>
            {
                Places(order.Rows);
                to.List(order.Paths, to.Whole);
                to.List(order.Samples, sample =>
                {
                    to.Number(sample.Blur);
                    Places(sample.Rows);
                    to.Numbers(sample.Chances);
                    to.List(sample.Paths, to.Whole);
                    Places(sample.Drawn);
                });
            });
            Places(issued.Places);
            Places(issued.Seeds);
        });
        if (Accepted is null) return;
        to.List(Accepted.Outputs, to.Text);
        foreach (var (_, result) in Accepted.Outputs.IsEmpty ? [] : Accepted.Results) to.Numbers(result.Parts);
        to.Text(Accepted.Reading.Json());
        foreach (var file in Accepted.Files) StoredTable.Write(to, file.Columns);
    });

    /// <summary>Format 1 has the outputs only if there are any, and ends after their parts.</summary>
    private static Acceptance WithTrailer(Acceptance accepted, Unpacker from)
    {
        ImmutableArray<string> outputs = [.. from.List(from.Text)];
        var results = outputs.IsEmpty
            ? accepted.Results
            : Array.ConvertAll(accepted.Results, one => (one.Place, one.Result with { Parts = from.Numbers() }));
        accepted = accepted with { Outputs = outputs, Results = results };
        if (!from.HasMore) return accepted with { Reading = BatchReading.OfFormatOne(accepted.Reading.Convention, outputs) };
        return accepted with
        {
            Reading = BatchReading.FromJson(from.Text()),
            Files = [.. accepted.Files.Select(file => file with { Columns = StoredTable.ReadRoles(from) })],
        };
    }
}
