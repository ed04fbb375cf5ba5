namespace Mlmc.Bench;

/// <summary>A built-in model that has exact answers, with its default parameters, and one way to draw its paths.</summary>
internal sealed record BuiltInCase(string Name, InnerSampling Inner)
{
    private readonly BuiltInModel builtIn = BuiltInModel.Create(Name);

    public static IEnumerable<BuiltInCase> All =>
        from name in BuiltInModel.Names
        where BuiltInModel.Create(name).Law is not null
        from inner in new[] { InnerSampling.Auto, InnerSampling.Random }
        select new BuiltInCase(name, inner);

    /// <summary>From the loss's 10% quantile to its 90% quantile.</summary>
    public double Range => Exact(Target.ValueAtRisk(0.9)) - Exact(Target.ValueAtRisk(0.1));

    /// <summary>The mean is the ES at a level so low that nothing is left out.</summary>
    public double Exact(Target target) => builtIn.Exact(target == Target.Mean ? Target.ExpectedShortfall(1e-9) : target)!.Value;

    public Result Run(IEnumerable<Target> targets, Goal? goal, long seed) =>
        builtIn.Model.Estimate([.. targets], goal, seed, new() { Inner = Inner, Threads = 1 });

    public override string ToString() => $"`{Name}`{(Inner == InnerSampling.Random ? ", random" : "")}";
}
