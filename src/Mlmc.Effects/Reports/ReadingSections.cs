using System.Globalization;
using System.Text.Json.Nodes;
using static Mlmc.Reports.JsonText;

namespace Mlmc.Reports;

/// <summary>What a page and the JSON say of how results were read, and so of how the loss was defined.</summary>
internal static class ReadingSections
{
    public static JsonObject Json(ResultsFormat format, params IEnumerable<string> outputs) => Present(
        ("values", format.Values.Word()),
        ("base", format.Base),
        ("bases", format.Bases is [] ? null : Numbers(format.Bases.Select(one => KeyValuePair.Create(one.Column, one.Base)))),
        ("discount", format.BaseText is null ? null : format.Discount ?? 1),
        ("where", List(format.Where, one => new JsonObject { ["column"] = one.Column, ["value"] = one.Value })),
        ("flags", List(Flags(format, [.. outputs]), word => word)));

    public static JsonArray Json(IEnumerable<NamedRole> columns) =>
        List(NamedRole.Condensed(columns), column => new JsonObject { ["name"] = column.Name, ["role"] = column.Role.Word() });

    public static string Loss(ResultsFormat format) => (format.BaseText is not { } funds ? "The values are losses."
        : format.Bases is [] ? $"The values are own funds: loss = {funds} - {Text(format.Discount ?? 1)} * value."
        : $"The values are own funds: loss = base - {Text(format.Discount ?? 1)} * value, with the bases {funds}.")
        + (format.Where is []
            ? ""
            : $" Only rows with {string.Join(", ", format.Where.Select(one => $"{one.Column}={one.Value}"))} count.");

    /// <summary>The flags that give a format.</summary>
    public static IEnumerable<string> Flags(ResultsFormat format, ImmutableArray<string> outputs)
    {
        outputs = outputs.IsEmpty ? [.. format.OutputColumns] : outputs;
        (string Flag, string? Value)[] flags =
        [
            ("values", format.Values.Word()), ("base", format.BaseText), ("discount", Text(format.Discount)),
            ("scenario-column", format.ScenarioColumn), ("path-column", format.PathColumn), ("value-column", format.ValueColumn),
            ("weight-column", format.WeightColumn), ("output-columns", outputs.IsEmpty ? null : string.Join(',', outputs)),
            ("ignore-columns", format.IgnoreColumns is [] ? null : string.Join(',', format.IgnoreColumns)),
            .. format.Where.Select(one => ("where", $"{one.Column}={one.Value}")),
            .. format.AcceptValues.Select(value => ("accept-value", Text(value))),
            ("paths-per-value", format.PathsPerValue == 1 ? null : Text(format.PathsPerValue)),
            ("skip-footer", format.SkipFooter == 0 ? null : Text(format.SkipFooter)), ("hidden-rows", format.HiddenRows?.Word()),
            ("sheet", format.Sheet), ("decimal", format.Decimal?.Word()), ("encoding", format.Encoding),
            ("scenarios", format.AbsentAreZero ? Text(format.Scenarios) : null), ("absent", format.AbsentAreZero ? "zero" : null),
        ];
        string?[] switches = [format.Wide ? "--wide" : null, format.DependentPaths ? "--dependent-paths" : null];
        var given = flags.Where(one => one.Value is not null).SelectMany(one => new[] { $"--{one.Flag}", one.Value! });
        return [.. given, .. switches.OfType<string>()];
    }

    private static string? Text(double? number) => number?.ToString(CultureInfo.InvariantCulture);
}
