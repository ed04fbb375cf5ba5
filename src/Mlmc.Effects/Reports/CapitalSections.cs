using System.Text.Json.Nodes;
using static Mlmc.Reports.JsonText;

namespace Mlmc.Reports;

/// <summary>A result's changes, its sensitivities, and its capital table by output.</summary>
internal sealed class CapitalSections(Result result, Presentation presentation)
{
    private const string ChangesName = "changes", SensitivitiesName = "sensitivities", CapitalName = "capital";

    /// <summary>Parameters have different units, so their bars show the effect of moving each by this share of itself.</summary>
    private const double ShownMove = 0.01;

    private static readonly string[] IntervalColumns = ["95% low", "95% high"];

    private Estimate First => result.Estimates[0];

    private IEnumerable<Estimate> WithStandalone =>
        result.Estimates.Where(one => !one.Standalone.IsEmpty).DistinctBy(one => one.Target);

    public static void AddTo(JsonObject json, Estimate estimate)
    {
        if (estimate.Diversification is not { } benefit) return;
        json["standalone"] = List(estimate.Standalone, one => Completed(new() { ["name"] = one.Name }, one));
        json["diversification"] = Completed([], benefit);
    }

    public JsonArray? ChangesJson() => result.Changes.IsEmpty ? null : List(result.Changes, one =>
    {
        var json = JsonOf("variant", one.Variant, one.Target, one);
        json["paired"] = one.IsPaired;
        return json;
    });

    public JsonArray? SensitivitiesJson() => result.Sensitivities.IsEmpty
        ? null
        : List(result.Sensitivities, one => JsonOf("parameter", one.Parameter, one.Target, one));

    public IEnumerable<Section> Sections() => new[] { Changes(), Sensitivities(), Capital() }.Where(one => !one.Rows.IsEmpty);

    public IEnumerable<Chart> Charts() =>
    [
        .. result.Changes.IsEmpty ? [] : new[] { ChangeChart() },
        .. result.Sensitivities.IsEmpty ? [] : new[] { SensitivityChart() },
        .. WithStandalone.Take(1).Select(CapitalChart),
    ];

    private static JsonObject JsonOf(string kind, string name, Target target, Figure figure)
    {
        JsonObject json = new() { [kind] = name, ["target"] = target.Name, ["at"] = target.At };
        if (target is CombinedTarget) json["label"] = target.ToString();
        return Completed(json, figure);
    }

    private static JsonObject Completed(JsonObject json, Figure figure)
    {
        (json["value"], json["standardError"]) = (Number(figure.Value), Number(figure.StandardError));
        (json["low"], json["high"]) = (Number(figure.Low), Number(figure.High));
        if (figure.SetError is { } set) json["setError"] = Number(set);
        return json;
    }

    /// <summary>A bar of a waterfall, which starts where the last has ended.</summary>
    private static Dot Step(int row, double from, Figure figure, double factor = 1)
    {
        var (value, ends) = (factor * figure.Value, new[] { factor * figure.Low, factor * figure.High });
        var size = TableCell.Within(value, (ends.Max() - ends.Min()) / 4);
        var label = value > 0 ? $"+{size}" : size.Text;
        return new(row, from + value, from + ends.Min(), from + ends.Max()) { From = from, Label = label };
    }

    /// <summary>The same colours mean a level, a rise and a fall in every chart.</summary>
    private static ImmutableArray<Curve> Waterfall(IEnumerable<Dot> levels, Dot[] steps) =>
    [
        new("Level", Stroke.Bars, [.. levels]),
        new("Rise", Stroke.Bars, [.. steps.Where(dot => dot.Y >= dot.From)]),
        new("Fall", Stroke.Bars, [.. steps.Where(dot => dot.Y < dot.From)]),
    ];

    private string Heading(string text, Target target) => target.IsProbability ? text : presentation.InUnit(text);

    private Section Changes()
    {
        TableCell[] Row(Change one)
        {
            var own = result.Estimates.First(estimate => estimate.Target == one.Target);
            var share = own.Low > 0 || own.High < 0 ? TableCell.Share(one.Value / Math.Abs(own.Value)) : TableCell.Unknown;
            return
            [
                one.Variant, one.Target.ToString(), .. TableCell.WithInterval(one), TableCell.Of(one.StandardError, 2),
                TableCell.Of(one.SetError, 2), share, one.IsPaired ? TableCell.Blank : "no",
            ];
        }

        return new Section(
            ChangesName,
            Heading("Changes", First.Target),
            ["Variant", "Target", "Change", .. IntervalColumns, "Std error", "Set error", "Of the base", "Paired"],
            [.. result.Changes.Select(Row)])
        {
            Notes =
            [
                "A change is the variant's figure less the base's.",
                result.Changes.All(one => one.IsPaired)
                    ? "Both ran on the same paths, so most of their errors cancel."
                    : "A change that isn't paired is the difference of two estimates, and so is far less precise. " +
                      "Pairing needs the last round, a VaR or an ES, enough budget, and some dozens of rows in the tail.",
            ],
        }.Trimmed();
    }

    private Section Sensitivities() => new(
        SensitivitiesName,
        Heading("Sensitivities", First.Target),
        ["Parameter", "At", "Target", "Derivative", .. IntervalColumns, "Std error"],
        [
            .. result.Sensitivities.Select(one => (TableCell[])
            [
                one.Parameter, TableCell.Given(one.ParameterValue), one.Target.ToString(), .. TableCell.WithInterval(one),
                TableCell.Of(one.StandardError, 2),
            ]),
        ])
    {
        Notes = ["A derivative is the change for a rise of 1 in the parameter. For a rise of 0.01, take a hundredth of it."],
    };

    private Section Capital()
    {
        static IEnumerable<TableCell[]> Rows(Estimate whole)
        {
            TableCell[] Row(string name, TableCell[] figure, TableCell part) => [whole.Target.ToString(), name, .. figure, part];
            TableCell Contributed(string name) => whole.Contributions.FirstOrDefault(one => one.Name == name) is { } part
                ? TableCell.WithInterval(part, whole)[0]
                : TableCell.Unknown;
            return
            [
                .. whole.Standalone.Select(one => Row(one.Name, TableCell.WithInterval(one), Contributed(one.Name))),
                Row("Less diversification", TableCell.WithInterval(whole.Diversification!), TableCell.Unknown),
                Row("Total", TableCell.WithInterval(whole),
                    whole.Contributions.IsEmpty ? TableCell.Unknown : TableCell.WithInterval(whole)[0]),
            ];
        }

        return new Section(
            CapitalName,
            presentation.InUnit("Capital by output"),
            ["Target", "Output", "Stand-alone", .. IntervalColumns, "Contribution"],
            [.. WithStandalone.SelectMany(Rows)])
        {
            Notes = ["A stand-alone figure is the output's own VaR or ES. Diversification is their sum less the total."],
        }.Trimmed();
    }

    /// <summary>A change is small beside its base, so the axis doesn't start at 0, and a level is a mark and not a bar.</summary>
    private Chart ChangeChart()
    {
        Change[] changes = [.. result.Changes.Where(one => one.Target == First.Target).DistinctBy(one => one.Variant)];
        var error =
            changes.Select(one => (one.High - one.Low) / 4).Append(First.Error).Where(one => one > 0).DefaultIfEmpty().Min();
        Dot Level(int row, double value) => new(row, value) { Label = TableCell.Within(value, error).Text };
        return new(
            ChangesName,
            ChangesName,
            $"From the base's {First.Target} to each variant's",
            Scale.OfRows(changes.SelectMany(one => new[] { "Change", one.Variant }).Prepend("Base")),
            new(Heading($"{First.Target}", First.Target)) { Mark = First.Value },
            Waterfall(
                changes.Select((one, at) => Level((2 * at) + 2, First.Value + one.Value)).Prepend(Level(0, First.Value)),
                [.. changes.Select((one, at) => Step((2 * at) + 1, First.Value, one))]))
        {
            Caption = "Each bar starts at the base, and its line is the change's 95% interval. The axis does not start at 0.",
        };
    }

    private Chart SensitivityChart()
    {
        static double MoveOf(Sensitivity one) => ShownMove * (one.ParameterValue == 0 ? 1 : Math.Abs(one.ParameterValue));
        Sensitivity[] shown = [.. result.Sensitivities.Where(one => one.Target == First.Target).DistinctBy(one => one.Parameter)
            .OrderByDescending(one => Math.Abs(MoveOf(one) * one.Value))];
        return new(
            SensitivitiesName,
            SensitivitiesName,
            $"What a rise in each parameter does to the {First.Target}",
            Scale.OfRows(shown.Select(one => FormattableString.Invariant($"{one.Parameter} +{MoveOf(one):G4}"))),
            new(Heading("Change", First.Target)) { Mark = 0 },
            Waterfall([], [.. shown.Select((one, row) => Step(row, 0, one, MoveOf(one)))]))
        {
            Caption = "Each parameter rises by 1% of its value, or by 0.01 if it is 0. The lines are 95% intervals.",
        };
    }

    private Chart CapitalChart(Estimate whole)
    {
        var (lines, count) = (whole.Standalone, whole.Standalone.Length);
        double Before(int row) => lines.Take(row).Sum(one => one.Value);
        var benefit = Step(count, Before(count), whole.Diversification!, -1);
        Dot total =
            new(count + 1, whole.Value, whole.Low, whole.High) { From = 0, Label = TableCell.WithInterval(whole)[0].Text };
        return new(
            CapitalName,
            CapitalName,
            $"From the stand-alone figures to the {whole.Target}",
            Scale.OfRows([.. lines.Select(one => one.Name), "Diversification", "Total"]),
            new(presentation.InUnit("Loss")) { Mark = 0 },
            Waterfall([total], [.. lines.Select((one, row) => Step(row, Before(row), one)), benefit]))
        {
            Caption = "Each bar starts where the one above has ended. The lines are 95% intervals.",
        };
    }
}
