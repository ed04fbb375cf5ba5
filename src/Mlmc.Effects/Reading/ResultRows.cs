using Mlmc.Reading.Frames;

namespace Mlmc.Reading;

/// <summary>What a batch's order tells the reader of its results.</summary>
/// <param name="HasVariants">Whether the format's output columns are variants, and not parts of one value.</param>
/// <param name="IsKnown">Whether a name is that of a row of the table.</param>
/// <param name="IsEcho">Whether a column repeats one of the order's.</param>
internal sealed record OrderContext(bool HasVariants, Func<string, bool> IsKnown, Func<Frame, int, bool> IsEcho);

/// <summary>The rows of a results file that hold results, once every row and every column has a role.</summary>
/// <param name="Frame">Those rows.</param>
/// <param name="Roles">The columns' roles.</param>
/// <param name="Values">The column of the values, or those of the outputs, or in a wide file those of the paths in order.</param>
internal sealed record ResultRows(Frame Frame, ColumnRoles Roles, int[] Values)
{
    /// <summary>The column of the paths' numbers, or null to rank them by position.</summary>
    public int? Path { get; init; }

    public int? Weight { get; init; }

    /// <summary>The column of standard errors, if each row is a scenario's mean.</summary>
    public int? Error { get; init; }

    /// <summary>The column of the values, if the file has it beside the outputs.</summary>
    public int? Total { get; init; }

    public ResultsFormat Format => (ResultsFormat)Frame.Format;

    /// <exception cref="InvalidInputException">The settings or the file can't be used.</exception>
    public static T Read<T>(
        Stream stream, string name, ResultsFormat format, OrderContext? order, Func<ResultRows, T> read,
        CancellationToken cancellation)
    {
        string[] names = format.HasNoNames ? [] : [format.ScenarioColumn ?? "scenario"];
        string[] values = format.Wide ? [] : format.OutputColumns is [_, ..] some ? [.. some] : [format.ValueColumn ?? "value"];
        FrameFile file = new(format, [.. names, .. values], format.Wide) { Fits = format.Wide ? FrameFile.HoldsNumbers : null };
        return file.Read(stream, name, frame => read(Of(frame, format, order)), cancellation);
    }

    private static ResultRows Of(Frame frame, ResultsFormat format, OrderContext? order)
    {
        var roles = new ColumnRoles(frame);
        var weight = roles.Claim(format.WeightColumn, "weight-column", ColumnRole.Weight);
        var rows = format.Wide ? WideLayout.Of(frame, roles, order) : LongLayout.Of(frame, roles, order);
        int[] numeric = [.. rows.Values.Concat(new[] { weight, rows.Error }.OfType<int>()).Order()];
        frame = rows.Frame with { Mark = Amounts.MarkOf(rows.Frame, numeric) };
        frame = new OtherRows(frame, rows.Values, rows.Path, order?.IsKnown).Removed();

        // A batch's rows have their own numbers of paths.
        var all = format.Wide && order is not null ? frame : frame.DemandShape();
        rows = rows with { Frame = RowFilter.Apply(all), Weight = weight };
        roles.OfferHarmless(all, rows.Frame);
        if (format.OutputColumns is not [] && order?.HasVariants != true) Parts.Demand(rows);
        roles.Offer(Array.FindAll(roles.Open, column => Parts.IsTotal(rows, column)), ColumnRole.Total);
        return roles.Open is [] ? rows : throw RoleAdvice.Refusal(rows, isBatch: order is not null);
    }

    /// <summary>Claims the column of the names, if the user or the header says which it is.</summary>
    public static Frame WithNames(Frame frame, ColumnRoles roles)
    {
        if (!frame.Format.HasNoNames)
        {
            var names = roles.Claim(frame.Format.ScenarioColumn, "scenario-column", ColumnRole.Scenario, "scenario");
            return frame with { Names = names };
        }

        roles.Offer(Header.Matches(frame.Header.Names, "scenario"), ColumnRole.Ignored);
        return frame;
    }
}
