using System.Globalization;
using Mlmc.Methods.Proxy;

namespace Mlmc;

/// <summary>A table's loss as a formula in its factors and its categories, fitted to all the paths of a run.</summary>
public sealed class FittedProxy
{
    private readonly ImmutableArray<Estimate> measured;
    private readonly ImmutableArray<Warning> warnings;
    private readonly ScenarioTable table;
    private readonly int[] seen;
    private readonly ProxyFormula formula;
    private readonly Lazy<(ProxyResiduals Tail, ProxyResiduals Overall)> residuals;

    internal FittedProxy(TableRun run, ImmutableArray<Estimate> measured, ImmutableArray<Warning> warnings)
    {
        (table, seen, this.measured, this.warnings) = (run.Problem.Table, run.Tally.SeenRows, measured, warnings);
        ProxyValidation fit = new(run, InputsOn(table));
        (formula, residuals) = (fit.Fit(), new(fit.Residuals));

        // The index must not be named like a factor.
        string[] names =
            [.. table.Factors, .. Categories.SelectMany(one => one.Labels, (one, label) => $"({one.Name} = \"{label}\")")];
        var index = Enumerable.Range(1, names.Length + 1).Select(at => at == 1 ? "index" : $"index{at}")
            .Except(names, StringComparer.OrdinalIgnoreCase).First();
        Terms =
        [
            .. formula.Index.Select(term => Named(index, term, names)),
            .. formula.Loss.Select(term => Named("loss", term, [.. names, index])),
        ];
    }

    /// <summary>
    /// The formula's terms. The loss is the sum of coefficient times term over those whose part is "loss". Any others add up to
    /// an index, which those use as a factor.
    /// </summary>
    public ImmutableArray<ProxyTerm> Terms { get; }

    /// <summary>The proxy's cross-validated residuals in the tail around the first target's threshold.</summary>
    public ProxyResiduals InTail => residuals.Value.Tail;

    /// <summary>The proxy's cross-validated residuals over the whole table.</summary>
    public ProxyResiduals Overall => residuals.Value.Overall;

    private IEnumerable<LabelColumn> Categories => table.Labels.Where(one => one.IsCategorical);

    /// <summary>
    /// Applies the proxy to another table, and works out the run's targets there. That table's columns are found by name.
    /// </summary>
    /// <exception cref="InvalidInputException">The table lacks a factor or a category, or the formula overflows.</exception>
    public Prediction Predict(ScenarioTable other)
    {
        ArgumentNullException.ThrowIfNull(other);

        // The column that held the fitted table's weights holds this one's too.
        var weighing = table.Roles.FirstOrDefault(one => one.Role == ColumnRole.Weight)?.Name;
        var weights = other.Weights is null && weighing is not null ? PlaceAmong(other.Factors, weighing) : -1;
        other = weights < 0 ? other : other.WithWeights(other.Columns[weights]);
        var (inputs, own) = (InputsOn(other), InputsOn(table));
        var (losses, fitted) = (formula.On(inputs), formula.On(own));
        if (Array.FindIndex(losses, loss => !(Math.Abs(loss) <= 1e100)) is >= 0 and var wild)
            throw new InvalidInputException(
                $"The proxy has no finite loss for scenario '{other.NameOf(wild)}' of '{other.Name}'.");

        ProxyEstimate Of(Estimate one)
        {
            var there = ValueOf(one.Target, fitted, table);
            return new(
                one.Target, ValueOf(one.Target, losses, other), new(there, there - one.Value, there - one.High, there - one.Low));
        }

        var isOutside = new bool[other.Rows];
        foreach (var (factor, column) in own.Take(table.Factors.Length).Index())
        {
            var (least, most) = (seen.Min(row => column[row]), seen.Max(row => column[row]));
            for (var row = 0; row < other.Rows; row++)
                isOutside[row] |= inputs[factor][row] < least || inputs[factor][row] > most;
        }

        foreach (var category in Categories)
        {
            var known = CodesOn(other, category);
            for (var row = 0; row < other.Rows; row++) isOutside[row] |= known[row] < 0;
        }

        return new(this, other, [.. measured.Select(Of)], [.. losses], [.. isOutside])
        {
            Warnings = warnings,
            UnusedFactors =
                [.. other.Factors.Where((_, at) => at != weights).Except(table.Factors, StringComparer.OrdinalIgnoreCase)],
        };
    }

    private static double ValueOf(Target target, double[] losses, ScenarioTable on) => target.Terms.Sum(term =>
        term.Factor * (term.Target.Function is { } f
            ? losses.Select((loss, row) => on.WeightOf(row) * f(loss)).Average()
            : TableTarget.Of(term.Target, losses, on.Weights).ValueOn(losses)));

    private static ProxyTerm Named(string part, FormulaTerm term, string[] names)
    {
        static string Digits(double value) => Math.Abs(value).ToString(CultureInfo.InvariantCulture);
        string Written(Piece piece) => (names[piece.Column], piece.Knot) is var (name, knot) && piece.Side < 0
            ? $"MAX(0, {(knot < 0 ? "-" : "")}{Digits(knot)} - {name})"
            : $"{(piece.Side > 0 ? "MAX(0, " : "(")}{name} {(knot < 0 ? '+' : '-')} {Digits(knot)})";
        return new(part, term.Coefficient, string.Join(" * ", term.Pieces.Select(Written).DefaultIfEmpty("1")))
        {
            Pieces = [.. term.Pieces.Select(piece => (names[piece.Column], piece.Knot, piece.Side))],
        };
    }

    /// <summary>The place of a name, whatever its letter case, unless another has just that case.</summary>
    private static int PlaceAmong(IEnumerable<string> names, string name) =>
        names.Index().Where(one => one.Item.Equals(name, StringComparison.OrdinalIgnoreCase)).OrderBy(one => one.Item != name)
            .Select(one => one.Index).FirstOrDefault(-1);

    private static InvalidInputException Lacks(ScenarioTable other, string kind, string name) =>
        new($"The scenario table '{other.Name}' lacks the {kind} '{name}', which the proxy was fitted with.");

    /// <summary>For each row, the place of its label among those that were fitted, or −1 for a new one.</summary>
    private static int[] CodesOn(ScenarioTable other, LabelColumn category)
    {
        var at = PlaceAmong(other.Labels.Select(one => one.Name), category.Name);
        var column = at < 0 ? throw Lacks(other, "column of labels", category.Name) : other.Labels[at];
        var places = Array.ConvertAll(column.Labels, label => PlaceAmong(category.Labels, label));
        return Array.ConvertAll(column.Codes, code => places[code]);
    }

    private double[][] InputsOn(ScenarioTable other) =>
    [
        .. table.Factors.Select(name =>
            PlaceAmong(other.Factors, name) is >= 0 and var at ? other.Columns[at] : throw Lacks(other, "factor", name)),
        .. Categories.SelectMany(category => (category with { Codes = CodesOn(other, category) }).Indicators),
    ];
}
