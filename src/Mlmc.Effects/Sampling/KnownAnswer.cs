using Mlmc.Numerics;
using Mlmc.Planning;
using Mlmc.Samples;
using Mlmc.Vetting;
using Mlmc.Workers;

namespace Mlmc.Sampling;

/// <summary>A request and what a model returned, by which a job knows that model again.</summary>
/// <param name="Request">What was asked. It counts toward no result.</param>
/// <param name="Seed">The seed of the request's streams.</param>
/// <param name="Numbers">The loss, any outputs and any named factors, each by scenario and then by block.</param>
/// <param name="Repeats">Whether the model returned the same when it was asked twice.</param>
internal sealed record KnownAnswer(SampleRequest Request, long Seed, double[][][] Numbers, bool Repeats)
{
    /// <summary>The fewest paths of a block. It is even, for the sake of antithetic pairs.</summary>
    public const int LeastPaths = 2;

    /// <summary>A sign test needs 47 changed means. Two scenarios give that many with 32 blocks, and six with 8.</summary>
    private const int Blocks = 8, BlocksForSigns = 32;

    /// <summary>
    /// A model that doesn't repeat itself is asked for at least this many paths. A jump in one path of 200 then comes 82 times,
    /// which is enough for a sign test.
    /// </summary>
    private const long LeastPathsForSigns = 1 << 14;

    /// <param name="model">What to ask.</param>
    /// <param name="scenarios">The scenarios that matter to the job.</param>
    /// <param name="sparePaths">
    /// How many paths may be asked for, so that a small or a rare change shows. A pilot has none.
    /// </param>
    /// <param name="seed">The run's seed.</param>
    /// <param name="options">The threads and the cancellation.</param>
    public static KnownAnswer Ask(ModelSampler model, ScenarioSet scenarios, long sparePaths, long seed, RunOptions options)
    {
        // Blocks of a scenario that never comes back can't be compared, so more of them would show nothing.
        var comesBack = scenarios is not Drawn;
        var request = RequestFor(scenarios, comesBack ? Blocks : 1, LeastPaths);
        var numbers = NumbersOf(model, request, seed, options);
        var repeats = AnswerComparison.AreIdentical(numbers, NumbersOf(model, request, seed, options));
        var allowed = repeats || sparePaths == 0 ? sparePaths : Math.Max(sparePaths, LeastPathsForSigns);
        var rowPaths = Math.Min(allowed, model.Traits.MostPaths * scenarios.Count) / scenarios.Count;
        var blocks = !comesBack ? 1 : repeats ? Blocks : BlocksForSigns;
        var larger = RequestFor(scenarios, blocks, LeastPaths * Math.Max(1, rowPaths / blocks / LeastPaths));
        return new(larger, seed, larger.Paths == request.Paths ? numbers : NumbersOf(model, larger, seed, options), repeats);
    }

    public static SampleRequest RequestFor(ScenarioSet scenarios, int blocks, long blockPaths) =>
        new(scenarios, blocks * blockPaths, blocks) { Stage = WorkerRequest.RecognitionStage };

    /// <summary>Whether a model still gives this answer. Nothing else may be drawing from it.</summary>
    public bool IsGivenBy(ModelSampler model, RunOptions options) =>
        Holds(Numbers, Repeats, model, () => NumbersOf(model, Request, Seed, options));

    /// <summary>Whether a model still returns some numbers. Nothing else may be drawing from it.</summary>
    /// <param name="numbers">By quantity, by scenario and then by block.</param>
    /// <param name="mayRepeat">False if the model is known to have had other random numbers each time.</param>
    /// <param name="model">What to ask.</param>
    /// <param name="draw">Asks the model for those numbers again.</param>
    public static bool Holds(double[][][] numbers, bool mayRepeat, ModelSampler model, Func<double[][][]> draw)
    {
        var now = draw();
        if (now.Length != numbers.Length) return false;
        if (AnswerComparison.DifferOnlyByRounding(numbers, now)) return true;
        if (mayRepeat)
        {
            // A worker may repeat itself only within one process. Its other numbers then prove no change.
            model.Source.Restart();
            if (AnswerComparison.AreIdentical(now, draw())) return false;
        }

        return !AnswerComparison.DifferInLaw(numbers, now, haveSameScenarios: !model.DrawsItsOwn);
    }

    /// <summary>The loss, any outputs and any named factors, each by scenario and then by block.</summary>
    public static double[][][] NumbersIn(BlockMeans means)
    {
        double[][][] byBlock =
            [means.Losses, .. means.Outputs.Length > 1 ? means.Outputs : [], .. means.Factors.Select(factor => new[] { factor })];
        return Array.ConvertAll(byBlock, blocks => new PointColumns(HalfMeans.Joined(blocks), means.Count).ToPoints());
    }

    private static double[][][] NumbersOf(ModelSampler model, SampleRequest request, long seed, RunOptions options) =>
        NumbersIn(model.DrawUnchecked(request, seed, options.Threads, options.Cancellation));
}
