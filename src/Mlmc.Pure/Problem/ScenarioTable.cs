using System.Globalization;

namespace Mlmc;

/// <summary>
/// A fixed table of outer scenarios, such as a vendor's. Its factors are in their own units. An estimate on a table is of the
/// figure that its rows would give if each had infinitely many paths.
/// </summary>
public sealed class ScenarioTable
{
    /// <summary>The proxy method measures at least 48 rows. The upper limits bound memory: 8e7 numbers take 5 GB.</summary>
    internal const int LeastRows = 50, MostRows = 4_000_000, MostFactors = 1000, MostNumbers = 100_000_000;

    private readonly Dictionary<string, int> places;

    internal ScenarioTable(string name, ImmutableArray<string> factors, double[][] columns, string[]? names, double[]? proxy)
    {
        (Name, Factors, Columns, Names, Proxy) = (name, factors, columns, names, proxy);
        places = factors.Index().DistinctBy(one => one.Item).ToDictionary(one => one.Item, one => one.Index);
    }

    /// <summary>What reports call the table.</summary>
    public string Name { get; }

    /// <summary>The names of the table's factor columns, in order.</summary>
    public ImmutableArray<string> Factors { get; }

    /// <summary>The number of scenarios in the table.</summary>
    public int Rows => Columns[0].Length;

    /// <summary>For each factor, its value in every row. Nothing writes to them.</summary>
    internal double[][] Columns { get; }

    /// <summary>The scenarios' names, if they have any of their own.</summary>
    internal string[]? Names { get; }

    /// <summary>The user's own approximation of each row's loss, if there is one.</summary>
    internal double[]? Proxy { get; }

    /// <summary>Each row's probability times the number of rows, or null where the rows are equally likely.</summary>
    internal double[]? Weights { get; private set; }

    /// <summary>
    /// Whether the table is a pool that was drawn from a model, so that estimates are of the model's own figures. Its rows 2i and
    /// 2i + 1 then share a stratum.
    /// </summary>
    internal bool IsPool { get; init; }

    /// <summary>How the table's file was understood, if it came from one.</summary>
    internal string Description { get; init; } = "";

    /// <summary>The checksum of the table's file.</summary>
    internal string Sha256 { get; private set; } = "";

    /// <summary>The role that each column of the table's file was given.</summary>
    internal ImmutableArray<NamedRole> Roles { get; init; } = [];

    /// <summary>The columns of words or dates. They are no factors, but a batch's orders pass them on.</summary>
    internal ImmutableArray<LabelColumn> Labels { get; init; } = [];

    /// <summary>The table's cells as they were written, if it came from a file.</summary>
    internal TableText? Text { get; init; }

    /// <summary>Makes a table from arrays, which it copies. <c>ScenarioFile.Read</c> makes one from a file.</summary>
    /// <param name="factors">The names of the factor columns.</param>
    /// <param name="rows">For each scenario, one value for each factor.</param>
    /// <param name="names">The scenarios' names. The default is 1, 2, 3 and so on.</param>
    /// <param name="proxy">
    /// Your own approximation of each row's loss. It helps to plan the paths, and the result says how far off it is.
    /// </param>
    /// <exception cref="InvalidInputException">A size is not allowed, a name is repeated, or a value is not finite.</exception>
    public static ScenarioTable Create(
        IEnumerable<string> factors,
        IReadOnlyList<IReadOnlyList<double>> rows,
        IEnumerable<string>? names = null,
        IEnumerable<double>? proxy = null)
    {
        ArgumentNullException.ThrowIfNull(rows);
        var headers = Checks.Listed(factors);
        if (SizeProblem(rows.Count, headers.Length) is { } problem)
            throw new InvalidInputException($"The scenario table {problem}.");
        if (rows.Index().FirstOrDefault(row => row.Item?.Count != headers.Length, (-1, [])).Index is >= 0 and var ragged)
            throw new InvalidInputException(
                $"Row {ragged + 1} of the scenario table must have {headers.Length} values, one a factor.");
        double[][] columns = [.. headers.Select((_, factor) => rows.Select(row => row[factor]).ToArray())];
        return new ScenarioTable("table", headers, columns, names is null ? null : [.. Checks.Listed(names)], proxy?.ToArray())
            .Checked();
    }

    /// <summary>The same table with rows that aren't equally likely, as after importance sampling.</summary>
    /// <param name="weights">One weight for each row, of 0 or more. They are scaled to add up to 1.</param>
    /// <exception cref="InvalidInputException">A weight is missing, negative or not finite, or all are 0.</exception>
    public ScenarioTable WithWeights(IEnumerable<double> weights)
    {
        double[] given = [.. weights ?? throw new ArgumentNullException(nameof(weights))];
        var problem = given.Length != Rows ? "needs one weight for each row"
            : Array.FindIndex(given, one => !(one is >= 0 and <= 1e100)) is >= 0 and var row
                ? FormattableString.Invariant(
                    $"has the weight {given[row]} in scenario '{NameOf(row)}', but each must be from 0 to 1e100")
            : given.Max() == 0 ? "has only weights of 0"
            : null;
        if (problem is not null) throw new InvalidInputException($"The scenario table '{Name}' {problem}.");
        var total = given.Sum();
        return WithScaledWeights(given.Min() == given.Max() ? null : Array.ConvertAll(given, one => one / total * Rows));
    }

    /// <summary>The table's name.</summary>
    public override string ToString() => Name;

    /// <summary>Checks a table that came from a user. One that was drawn or stored needs no check.</summary>
    /// <exception cref="InvalidInputException">The table can't be used.</exception>
    internal ScenarioTable Checked() =>
        Problem() is { } problem ? throw new InvalidInputException($"The scenario table '{Name}' {problem}.") : this;

    internal ScenarioTable WithScaledWeights(double[]? weights)
    {
        var copy = (ScenarioTable)MemberwiseClone();
        copy.Weights = weights;
        return copy;
    }

    internal double WeightOf(int row) => Weights?[row] ?? 1;

    internal ScenarioTable WithChecksum(string sha256)
    {
        var copy = (ScenarioTable)MemberwiseClone();
        copy.Sha256 = sha256;
        return copy;
    }

    /// <summary>What is too large about a table, as the end of a sentence.</summary>
    internal static string? SizeProblem(long rows, int factors) =>
        factors > MostFactors ? "has more than 1,000 factors, which is the limit"
        : rows > MostRows ? "has more than 4,000,000 rows, which is the limit"
        : rows * factors > MostNumbers ? "has more than 100,000,000 numbers, which is the limit"
        : null;

    /// <summary>Some rows, laid out by factor: factor f of the i-th row is at f × their count + i.</summary>
    internal double[] ByFactor(IReadOnlyList<int> rows) => [.. Columns.SelectMany(column => rows.Select(row => column[row]))];

    internal string NameOf(int row) => Names?[row] ?? (row + 1).ToString(CultureInfo.InvariantCulture);

    /// <exception cref="InvalidInputException">There is no such factor.</exception>
    internal int PlaceOf(string factor) => places.TryGetValue(factor, out var place)
        ? place
        : throw new InvalidInputException($"The scenario table has no factor '{factor}'. It has {string.Join(", ", Factors)}.");

    private static string? Repeated(IEnumerable<string> names)
    {
        HashSet<string> seen = new(StringComparer.Ordinal);
        return names.FirstOrDefault(name => !seen.Add(name));
    }

    private string? Problem()
    {
        if (Columns.Length == 0) return "has no factor";
        if (Rows < LeastRows) return $"has {Rows} rows, and needs at least {LeastRows}";
        if ((Names?.Length ?? Rows) != Rows || (Proxy?.Length ?? Rows) != Rows)
            return "needs one name and one proxy for each row";
        if (Repeated(Factors) is { } factor) return $"has two factors named '{factor}'";
        if (Names?.Any(name => name.Length == 0 || name != name.Trim() || name.Any(char.IsControl)) == true)
            return "has a scenario's name that is empty, or has spaces at its ends or control characters";
        if (Repeated(Names ?? []) is { } scenario) return $"has two scenarios named '{scenario}'";
        var faults = from column in Columns.Append(Proxy ?? [])
                     let row = Array.FindIndex(column, value => !(Math.Abs(value) <= 1e100))
                     where row >= 0
                     select $"has a value in scenario '{NameOf(row)}' that is no number between -1e100 and 1e100";
        return faults.FirstOrDefault();
    }
}
