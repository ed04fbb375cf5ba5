using Mlmc.Problem;
using Mlmc.Workers;

namespace Mlmc;

/// <summary>What a <see cref="BlockModel"/>'s function is asked for.</summary>
public sealed class BlockRequest
{
    private readonly WorkerRequest part;

    internal BlockRequest(WorkerRequest part, int outerDimension)
    {
        (this.part, Scenarios) = (part, new double[part.Rows, outerDimension]);
        for (var row = 0; row < part.Rows; row++)
        {
            for (var draw = 0; draw < outerDimension; draw++) Scenarios[row, draw] = part.Request.Outer[part.IndexOf(row, draw)];
        }
    }

    /// <summary>A row for each scenario: its standard normals, or on a table its factors.</summary>
    public double[,] Scenarios { get; }

    /// <summary>How many scenarios are asked for.</summary>
    public int Count => part.Rows;

    /// <summary>How many independent means each scenario is to get.</summary>
    public int Blocks => part.Request.Blocks;

    /// <summary>How many paths each block's mean averages. It may be 1.</summary>
    public long BlockPaths => part.Request.Paths / Blocks;

    /// <summary>The seed from which all the paths must be drawn. It is a whole number below 2^53.</summary>
    public long Seed => part.Seed;

    /// <summary>A seed below 2^31, to use in place of <see cref="Seed"/> with a generator that takes no more.</summary>
    public int Seed32 => part.Seed32;

    /// <summary>On a table, the name of each row. Otherwise it is empty.</summary>
    public ImmutableArray<string> Names => part.Request.Names is { } names ? [.. names.AsSpan(part.FirstRow, Count)] : [];
}

/// <summary>
/// A model that draws its own paths, for many scenarios at once, as code on a graphics card or in another library does. It is a
/// worker inside your process, and passes the same check before a run.
/// </summary>
public sealed class BlockModel : Model
{
    private BlockModel(Greeting greeting, Func<BlockRequest, Array> means)
        : base(greeting.Name) => (Greeting, Means) = (greeting, means);

    internal Greeting Greeting { get; }

    internal Func<BlockRequest, Array> Means { get; }

    /// <summary>Makes a model from a function, which several threads call at once.</summary>
    /// <param name="outerDimension">
    /// How many standard normals make a scenario. With 0, the function draws the scenarios too.
    /// </param>
    /// <param name="means">Returns the mean losses, with a row for each scenario and a column for each block.</param>
    /// <param name="name">What reports call the model.</param>
    /// <param name="maxPaths">The most paths in one call. A single scenario is never split, and may have more.</param>
    /// <exception cref="InvalidInputException">A count is not allowed.</exception>
    public static BlockModel Create(
        int outerDimension, Func<BlockRequest, double[,]> means, string name = "model", long maxPaths = long.MaxValue) =>
        Checked(new(name, outerDimension, maxPaths), means);

    /// <summary>Makes a model whose loss is the sum of several outputs.</summary>
    /// <param name="outerDimension">How many standard normals make a scenario.</param>
    /// <param name="means">Returns the mean losses by scenario, by block and then by output.</param>
    /// <param name="outputs">The outputs' names, in the order in which the function returns them.</param>
    /// <param name="name">What reports call the model.</param>
    /// <param name="maxPaths">The most paths in one call.</param>
    /// <exception cref="InvalidInputException">A count is not allowed, or a name is blank or repeated.</exception>
    public static BlockModel CreateMany(
        int outerDimension,
        Func<BlockRequest, double[,,]> means,
        IEnumerable<string> outputs,
        string name = "model",
        long maxPaths = long.MaxValue) =>
        Checked(new(name, outerDimension, maxPaths) { Labels = new(ModelLabels.OfOutputs(outputs), []) }, means);

    /// <summary>
    /// Makes a model that runs the same function on a table's rows, whose factors take the place of the normals.
    /// </summary>
    /// <exception cref="InvalidInputException">The table has another number of factors than the outer dimension.</exception>
    public BlockModel OnTable(ScenarioTable table)
    {
        ArgumentNullException.ThrowIfNull(table);
        Greeting.DemandFactorsOf(table);
        return new(Greeting, Means) { Table = table };
    }

    private static BlockModel Checked(Greeting greeting, Func<BlockRequest, Array> means)
    {
        ArgumentNullException.ThrowIfNull(means);
        ArgumentException.ThrowIfNullOrWhiteSpace(greeting.Name, "name");
        var (dimension, most) = (greeting.OuterDimension, Greeting.MaxOuterDimension);
        Checks.Demand(
        [
            .. Checks.Require(dimension >= 0 && dimension <= most, "outer-dimension", dimension, $"from 0 to {most}"),
            .. Checks.Require(greeting.MaxPaths >= 1, "max-paths", greeting.MaxPaths, "at least 1"),
        ]);
        return new(greeting, means);
    }
}
