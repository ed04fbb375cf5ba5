namespace Mlmc.Commands;

/// <summary>
/// A short run spends most of its time in loading and compiling code. While the command reads its flags and compiles its model,
/// a spare core takes a toy model through a whole run, so that the code of each stage is ready when it is needed.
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

        // This budget is just enough for the default method. With more, the toy would fall behind the real run.
        Target[] targets = [Target.ValueAtRisk(0.99), Target.ExpectedShortfall(0.99)];
        var result = toy.Estimate(targets, Goal.Budget(1e4), seed: 1, new() { Threads = 1 });
        output.WriteLine(Report.Of(result, new() { Seconds = 0 }).ToString());
    }
}
