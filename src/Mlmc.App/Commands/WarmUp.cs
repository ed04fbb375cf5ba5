namespace Mlmc.Commands;

/// <summary>
/// A short run spends most of its time in loading and compiling code. While the command reads its flags and runs its pilot,
/// a spare core takes a toy model through the stages that come later, so that their code is ready.
/// </summary>
internal static class WarmUp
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
        Runs.WarmUp();
        var toy = NestedModel.Create(outer: draw => draw.Normal(), inner: (factor, draw) => factor + draw.Normal());
        var plan = (Plan)Plan.ByHand(k: 8, scenarios: [256], new() { Inner = InnerSampling.Sobol });
        var result = toy.Sample(plan, [Target.ValueAtRisk(0.9), Target.ExpectedShortfall(0.9)], seed: 1, new() { Threads = 1 });
        output.WriteLine(Report.Of(result, new() { Seconds = 0 }).ToString());
    }
}
