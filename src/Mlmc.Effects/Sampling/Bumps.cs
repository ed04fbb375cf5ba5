using Mlmc.Methods.Changes;

namespace Mlmc.Sampling;

/// <summary>The versions of a model that give its derivative in one parameter.</summary>
/// <param name="Name">The parameter's name.</param>
/// <param name="Value">Its value in the base.</param>
/// <param name="ModelAt">The model at another value.</param>
/// <param name="Places">The versions' distances from the base, in steps.</param>
/// <param name="Limit">The largest step, which is negative if the parameter can only fall.</param>
internal sealed record Bumps(string Name, double Value, Func<double, Model> ModelAt, ImmutableArray<double> Places, double Limit)
{
    /// <summary>
    /// The furthest version moves the parameter by a quarter at most. A parameter that is 0 is taken to have the size 0.01.
    /// </summary>
    private const double MostShare = 0.125, SizeOfZero = 0.01;

    /// <summary>
    /// How far a step should move the losses, in smoothing bandwidths. A smaller step is noisy at a jump, and a larger is biased.
    /// </summary>
    private const double WantedMove = 0.25;

    /// <summary>
    /// How often at most a step is halved to fit the parameter's range, and rescaled to move the losses as far as is wanted.
    /// </summary>
    private const int Halvings = 4, Rescalings = 3;

    /// <exception cref="InvalidInputException">The model takes no nearby value.</exception>
    public static Bumps Of(string name, double value, Func<double, Model> modelAt)
    {
        var largest = MostShare * (value == 0 ? SizeOfZero : Math.Abs(value));
        double[] steps = [.. Enumerable.Range(0, Halvings + 1).Select(halvings => Math.ScaleB(largest, -halvings))];
        Bumps[] choices =
        [
            .. steps.Select(step => new Bumps(name, value, modelAt, Contrast.CentralPlaces, step)),
            .. steps.SelectMany(
                step => new[] { step, -step }, (_, step) => new Bumps(name, value, modelAt, Contrast.OneSidedPlaces, step)),
        ];

        // A parameter that must be whole may accept a step by luck, but not both that step and the step over π.
        return Array.Find(choices, one => one.Takes(one.Limit) && one.Takes(one.Limit / Math.PI))
            ?? throw new InvalidInputException(
                new Fault("sensitivity", name, "can't be moved a little, as it must be for a derivative"));
    }

    public MeasuredContrast Measure(PairedRun paired, Goal? goal)
    {
        var step = Limit;
        for (var rescaling = 0; rescaling < Rescalings && !(goal?.Cost < 64 * ChangeMethod.LeastBudget(0)); rescaling++)
        {
            var scaled = step * Math.Max(1e-3, WantedMove / paired.Move(ModelAt(Value), ModelAt(Value + step)));
            (var isSettled, step) = (scaled / step > 0.5, Math.Abs(scaled) < Math.Abs(Limit) ? scaled : Limit);
            if (isSettled) break;
        }

        var contrast = Places == Contrast.CentralPlaces ? Contrast.Central(step) : Contrast.OneSided(step);
        return paired.Measure(Versions(step), contrast, goal);
    }

    private Model[] Versions(double step) => [.. Places.Select(place => ModelAt(Value + (place * step)))];

    private bool Takes(double step)
    {
        try
        {
            return Versions(step).All(version => version is not null);
        }
        catch (Exception refusal) when (refusal is InvalidInputException or ArgumentException)
        {
            return false;
        }
    }
}
