namespace Mlmc.Bench;

/// <summary>A problem as a user would state it, with the true value of each target.</summary>
internal sealed record Case(string Name, Model Model, Goal Goal, params (Target Target, double Exact)[] Known)
{
    public Target[] Targets => [.. Known.Select(one => one.Target)];

    public double Exact(Target target) => Known.First(one => one.Target == target).Exact;
}
