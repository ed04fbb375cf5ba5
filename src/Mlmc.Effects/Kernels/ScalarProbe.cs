using Mlmc.Numerics;
using Mlmc.Problem;
using Mlmc.Randomness;
using Mlmc.Requests;

namespace Mlmc.Kernels;

/// <summary>
/// Calls a scalar model on fixed draws, to learn how many draws it makes and what its losses look like. A call that throws is
/// passed over, since the run itself reports a failure, with its scenario.
/// </summary>
internal sealed class ScalarProbe
{
    private const int Scenarios = 256;
    private const int ScenariosWithPaths = 16;
    private const int MostOuterDimensions = 256;
    private const int MostDrawRows = 2048;

    private readonly ScenarioStates states;
    private readonly SpareRandom random = new();
    private readonly DrawSupply supply;
    private readonly ScalarDraw draw;

    private ScalarProbe(ScalarModel model)
    {
        states = model.NewStates();
        supply = new OuterSupply(0, random);
        draw = new ScalarDraw(supply);
    }

    /// <exception cref="InvalidInputException">A scenario changes between its paths.</exception>
    public static (int OuterDimension, int DrawsPerPath, string Fingerprint, ImmutableArray<double> Losses) Run(ScalarModel model)
    {
        var probe = new ScalarProbe(model);
        var dimension = Math.Min(MostOuterDimensions, Enumerable.Range(0, Scenarios).Max(number => probe.Scenario(0, number)));

        var paths = new (double Loss, int Draws)[ScenariosWithPaths];
        for (var number = 0; number < paths.Length; number++)
            paths[number] = probe.FreshPath(number);
        for (var number = 0; number < paths.Length; number++)
        {
            // A model with randomness of its own differs on a fresh scenario too. It is not repeatable, but it is not wrong.
            if (!probe.Path(number).Equals(paths[number]) && probe.IsRepeatable(number, paths[number]))
            {
                throw new InvalidInputException(
                    "The model's scenario changes between its paths. The outer function must return a new object each time, "
                    + "and the inner function must copy whatever it changes.");
            }
        }

        var hash = default(StableHash).With(dimension, model.Name.Length);
        hash = model.Name.Aggregate(hash, (sum, letter) => sum.With(letter));
        hash = paths.Aggregate(
            hash, (sum, path) => sum.With(double.IsNaN(path.Loss) ? 0 : BitConverter.DoubleToUInt64Bits(path.Loss)));

        // Where the count varies, a run will see longer paths than these few.
        var (fewest, most) = (paths.Min(path => path.Draws), paths.Max(path => path.Draws));
        var losses = paths.Select(path => path.Loss).ToImmutableArray();
        return (dimension, Math.Min(MostDrawRows, fewest == most ? most : 2 * most), hash.ToString(), losses);
    }

    /// <summary>The factors are those of the scenario that names the most, as a call that throws names fewer.</summary>
    /// <exception cref="InvalidInputException">A name is blank or repeated.</exception>
    public static ModelLabels LabelsOf(ScalarModel model)
    {
        var probe = new ScalarProbe(model);
        ImmutableArray<string> FactorsOf(int number)
        {
            probe.Scenario(0, number);
            return [.. probe.draw.Named!.Select(one => one.Name)];
        }

        var factors = Enumerable.Range(0, ScenariosWithPaths).Select(FactorsOf).MaxBy(names => names.Length);
        ModelLabels labels = new(model.Outputs, factors);
        Checks.Demand([.. labels.Faults()]);
        return labels;
    }

    private bool IsRepeatable(int number, (double, int) path) => Enumerable.Range(0, 16).All(_ => FreshPath(number).Equals(path));

    private (double Loss, int Draws) FreshPath(int number)
    {
        Scenario(number, number);
        return Path(number);
    }

    private int Scenario(int index, int number)
    {
        draw.Named = [];
        return Call(Purpose.OuterSpare, number, () => states.DrawScenario(index, draw));
    }

    private (double Loss, int Draws) Path(int number)
    {
        static double Add(double sum, double output) => sum + output;
        var loss = double.NaN;
        draw.Named = null;
        var draws = Call(
            Purpose.InnerSpare, number, () => loss = states.FurtherOutputs.Prepend(states.DrawPath(number, draw)).Aggregate(Add));
        return (loss, draws);
    }

    private int Call(Purpose purpose, int number, Action function)
    {
        random.Aim(0, 1, 0, Counter.Of(new StreamId(0, 0, 0), purpose, number));
        supply.Open(0);
        try
        {
            function();
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            // The draws made before the failure still count.
        }

        return supply.Close();
    }
}
