using Mlmc.Reading.Cells;
using Mlmc.Reading.Frames;

namespace Mlmc.Reading;

/// <summary>Finds the columns of a file with one row a path.</summary>
internal static class LongLayout
{
    public static ResultRows Of(Frame frame, ColumnRoles roles, OrderContext? order)
    {
        var (header, format) = (frame.Header, (ResultsFormat)frame.Format);
        var outputs = order?.HasVariants == true
            ? roles.ClaimAll(format.OutputColumns, "variants", ColumnRole.Value)
            : roles.ClaimAll(format.OutputColumns, "output-columns", ColumnRole.Output);
        var path = format.RanksByPosition ? null : roles.Claim(format.PathColumn, "path-column", ColumnRole.Path);
        var value = roles.Claim(format.ValueColumn, "value-column", ColumnRole.Value);
        frame = ResultRows.WithNames(frame, roles);
        if (order?.HasVariants != true) value ??= roles.Claim(null, "value-column", ColumnRole.Value, "value");
        if (format.RanksByPosition) roles.Offer(Header.Matches(header.Names, "path"), ColumnRole.Ignored);
        else path ??= roles.Claim(null, "path-column", ColumnRole.Path, "path");
        roles.Offer(RowFilter.Columns(header, format), ColumnRole.Filter);
        roles.Offer(Array.FindAll(roles.Open, column => order?.IsEcho(frame, column) == true), ColumnRole.Echo);

        // A word such as sigma or error alone may head something else, and a wrong guess would set a batch's noise.
        bool HoldsErrors(int column) => frame.Top.Exists(row => row.HoldsNumber(column))
            && Words.Key(header.Name(column)) is "stderr" or "standarderror" or "stderror" or "se" or "sem";
        var error = path is null ? roles.Open.Where(HoldsErrors).Cast<int?>().FirstOrDefault() : null;
        roles.Offer(error is { } errors ? [errors] : [], ColumnRole.StandardError);

        if (frame.Names is null && !format.HasNoNames && path is null)
        {
            var top = frame.Top;
            int[] filled = [.. roles.Open.Where(column => top.Exists(row => row.IsFilled(column)))];
            if (filled is [0, ..] && header.HeadsIndex(0) && (value is not null || filled.Length > 1))
            {
                frame = frame with { Names = roles.ClaimAt(0, "scenario-column", ColumnRole.Scenario) };
                filled = filled[1..];
            }

            // Bare values may have any header, or none.
            if (value is null && outputs is [] && filled is [var only])
                value = roles.ClaimAt(only, "value-column", ColumnRole.Value);
        }

        if (value is null && outputs is []) throw RoleAdvice.NoValues(frame, roles);
        if (frame.Names is null && (path is not null || order is not null))
            throw RoleAdvice.NoNames(frame, roles, order is not null);
        return new(frame, roles, outputs is [] ? [value!.Value] : outputs)
        {
            Path = path,
            Error = error,
            Total = outputs is [] ? null : value,
        };
    }
}
