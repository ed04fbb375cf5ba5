using FsCheck;
using FsCheck.Fluent;
using Mlmc;
using Mlmc.Planning;

namespace Properties.Generators;

/// <summary>A planning problem. It shrinks towards the paper's life model, one constant at a time.</summary>
internal sealed record Setting(Constants Constants, Method Method, double Tau, double Error, int KMin)
{
    private static readonly Constants Paper = new(0.025, 0.01, 0.005);

    public static Arbitrary<Setting> For(params Method[] methods) => Arb.From(
        from c1 in Any.Magnitude(-3, 0).Generator
        from sign in Gen.Elements(1, -1)
        from v1 in Any.Magnitude(-3, -1).Generator
        from sigma2 in Any.Magnitude(-3, 0).Generator
        from growth in Gen.Elements(1, 2, 3.5, 8)
        from alpha in Gen.Elements(0.75, 1, 1, 1.5, 2)
        from beta in Gen.Elements(0.25, 0.5, 1, 1.5, 2)
        from method in Gen.Elements(methods)
        from tau in Gen.OneOf(Gen.Constant(0.0), Any.Magnitude(-1, 3).Generator)
        from share in Any.Magnitude(-3, 0).Generator
        from kMin in Gen.Choose(1, 20)
        select new Setting(new(sign * c1, v1, sigma2, growth, alpha, beta), method, tau, share * c1, kMin),
        setting => setting.Simpler().Where(simpler => simpler != setting));

    public ErrorProxies Proxies(int levels) => new(Constants, Method, levels, Tau);

    public Plan Plan(Planner planner = Planner.Optimized, Goal goal = null) =>
        Mlmc.Plan.For(Constants, goal ?? Goal.Rmse(Error), Options(planner)).OrThrow();

    /// <summary>The parameters of Table 2 or Table 1, before rounding. They may be far too large to sample.</summary>
    public Design Design(Planner planner = Planner.Optimized) => planner == Planner.Optimized
        ? OptimizedPlanner.RankedByCost(Constants, Method, Tau, Error)[0]
        : Planners.Design(Constants, Goal.Rmse(Error), Options(planner));

    public Design Design(double budget) => OptimizedPlanner.RankedByError(Constants, Method, Tau, budget)[0];

    public PlanOptions Options(Planner planner) => new() { Method = Method, Planner = planner, Tau = Tau, KMin = KMin };

    /// <summary>The root of the proxy for the mean squared error, with a plan's whole numbers of scenarios.</summary>
    public double ErrorProxy(Plan plan)
    {
        var proxies = Proxies(plan.R);
        var variance = plan.Levels.Select((level, r) => Math.Pow(proxies.Deviation(plan.K, r), 2) / level.Outer).Sum();
        return Math.Sqrt(Math.Pow(proxies.Bias(plan.K), 2) + variance);
    }

    private IEnumerable<Setting> Simpler() =>
    [
        this with { Tau = 0 },
        this with { KMin = 10 },
        this with { Constants = Constants with { C1 = Math.Abs(Constants.C1) } },
        this with { Constants = Constants with { V1 = Paper.V1 } },
        this with { Constants = Constants with { Sigma2 = Paper.Sigma2 } },
        this with { Constants = Constants with { Growth = Paper.Growth } },
        this with { Constants = Constants with { Alpha = Paper.Alpha } },
        this with { Constants = Constants with { Beta = Paper.Beta } },
    ];
}
