using Mlmc.Results;
using Mlmc.Sampling;

namespace Mlmc;

/// <summary>The value of information, for a model whose outputs are the net benefits of several decisions.</summary>
public static class Decisions
{
    /// <summary>
    /// Estimates the expected value of partial perfect information (EVPPI): the mean benefit if the decision may follow the
    /// scenario, less that of the best decision now. <see cref="Result.Reason"/> names that decision.
    /// </summary>
    /// <param name="model">
    /// Its scenario is what would be learnt, and it has an output for each decision. Larger outputs are better.
    /// </param>
    /// <param name="goal">An error or a budget.</param>
    /// <param name="seed">The same seed gives the same bits, on any number of threads.</param>
    /// <param name="options">The method, τ, threads, progress and so on.</param>
    /// <exception cref="InvalidInputException">The model has one output, or a setting is not allowed.</exception>
    public static Result ValueOfInformation(this Model model, Goal? goal = null, long? seed = null, RunOptions? options = null)
    {
        Runs.Checked(model, [Target.Mean], goal, options ??= new());
        var probe = InformationValue.Probe(goal, options.Tau);
        int[] ranked;
        using (var sampler = ModelSampler.Open(model, options))
        {
            if (sampler.Source.Labels.Outputs.Length < 2)
                throw new InvalidInputException("The value of information needs a model with an output for each decision.");

            // This small sample only orders the targets. Its seed is fixed, so that a job that is resumed orders them alike.
            ranked = InformationValue.Ranked(sampler.Draw(probe, seed: 0, options.Threads, options.Cancellation));
        }

        var cost = probe.Cost(options.Tau);
        var regrets = model.Estimate(
            ranked.Select(decision => InformationValue.Regrets[decision]),
            goal?.Cost is { } limit ? goal.Within(limit - cost) : goal, seed, options);
        return InformationValue.Of(regrets, ranked).After(probe.InnerSamples, cost, []);
    }
}
