using Mlmc.Methods.Proxy;

namespace Mlmc.Storage;

/// <summary>Orders on a table and their results, as every format of a step stores them.</summary>
internal static class OrderBytes
{
    public static void Write(this Packer to, Commission issued)
    {
        to.Optional(issued.Order, order =>
        {
            to.Integers(order.Rows);
            to.List(order.Paths, to.Whole);
            to.List(order.Samples, sample =>
            {
                to.Number(sample.Bandwidth);
                to.Integers(sample.Rows);
                to.Numbers(sample.Chances);
                to.List(sample.Paths, to.Whole);
                to.Integers(sample.Drawn);
            });
        });
        to.Integers(issued.Places);
        to.Integers(issued.Seeds);
    }

    public static Commission ReadCommission(this Unpacker from)
    {
        BandSample Sample() => new(from.Number(), from.Integers(), from.Numbers(), from.List(from.Whole), from.Integers());
        Order Order() => new(from.Integers(), from.List(from.Whole), [.. from.List(Sample)]);
        return new(from.Optional(Order), from.Integers(), from.Integers());
    }

    public static void Write(this Packer to, (int Place, RowResult Result) one)
    {
        to.Whole(one.Place);
        to.Number(one.Result.Mean);
        to.Number(one.Result.Variance);
        to.Number(one.Result.Freedom);
    }

    public static (int Place, RowResult Result) ReadResult(this Unpacker from) =>
        ((int)from.Whole(), new(from.Number(), from.Number(), from.Number()));

    /// <summary>The outputs' names, and if there are any, each result's parts.</summary>
    public static void WriteParts(this Packer to, Acceptance accepted)
    {
        to.List(accepted.Outputs, to.Text);
        foreach (var (_, result) in accepted.Outputs.IsEmpty ? [] : accepted.Results) to.Numbers(result.Parts);
    }

    /// <summary>The results' further columns and their paths' values. Nothing is written if they have neither.</summary>
    public static void WriteColumns(this Packer to, Acceptance accepted)
    {
        if (accepted.Results.All(one => one.Result is { Columns: null, Values: null })) return;
        to.List(accepted.Columns, to.Text);
        foreach (var (_, result) in accepted.Results)
        {
            to.Numbers(result.Values);
            foreach (var column in result.Columns ?? [])
            {
                to.Write((result.FirstPath, column));
                to.Numbers(column.Values);
            }

            to.Whole(result.FirstPath);
        }
    }

    public static Acceptance WithColumns(this Unpacker from, Acceptance accepted)
    {
        var names = from.List(from.Text);
        RowResult WithValues(RowResult result) => result with { Values = from.NumbersOrNull() };
        RowResult Column() => from.ReadResult() is var (first, result) ? WithValues(result) with { FirstPath = first } : default;
        RowResult Completed(RowResult result) => WithValues(result) with
        {
            Columns = names is [] ? null : Array.ConvertAll(names, _ => Column()),
            FirstPath = (int)from.Whole(),
        };
        return accepted with
        {
            Columns = [.. names],
            Results = Array.ConvertAll(accepted.Results, one => (one.Place, Completed(one.Result))),
        };
    }

    public static Acceptance WithParts(this Unpacker from, Acceptance accepted) =>
        from.List(from.Text) is not [_, ..] outputs ? accepted : accepted with
        {
            Outputs = [.. outputs],
            Results = Array.ConvertAll(accepted.Results, one => (one.Place, one.Result with { Parts = from.Numbers() })),
        };
}
