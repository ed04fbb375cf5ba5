using Mlmc.Randomness;
using Mlmc.Reports;

namespace Mlmc.Commands;

/// <summary>
/// A short run spends most of its time in loading and compiling code. While the command reads its flags and runs its pilot,
/// a spare core takes a toy model through the stages that come later, so that their code is ready.
/// </summary>
internal static class Rehearsal
{
    /// <summary>Nothing waits for it, and nothing that it computes is used.</summary>
    public static void StartFor(string[] words)
    {
        if (words is ["run", ..] && Environment.ProcessorCount > 1)
            Task.Factory.StartNew(() => Run(TextWriter.Null), TaskCreationOptions.LongRunning);
    }

    public static void Run(TextWriter output)
    {
        // The command needs its first draws soonest, and they don't wait for a model.
        _ = Streams.OuterNormals(new(Seed: 1, Stage: 0, Level: 1), firstScenario: 0, count: 1, dimension: 1);
        var toy = NestedModel.Create(outer: draw => draw.Normal(), inner: (factor, draw) => factor + draw.Normal());
        var plan = (Plan)Plan.ByHand(k: 8, scenarios: [256], new() { Inner = InnerSampling.Sobol });
        var result = toy.Sample(plan, [Target.ValueAtRisk(0.9), Target.ExpectedShortfall(0.9)], seed: 1, new() { Threads = 1 });
        TerminalText.Write(new ResultFindings(result, new(result.Model, null, null, null, 0)).Page(), output);
    }
}
