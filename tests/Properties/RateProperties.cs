using FsCheck;
using FsCheck.Fluent;
using FsCheck.Xunit;
using Mlmc;
using Properties.Generators;

namespace Properties;

/// <summary>
/// How costs grow as ε falls. The plans are far too large to sample, and only their costs are read. "Work" is cost × ε²,
/// which is constant for an unbiased estimator.
/// </summary>
[Properties(Replay = Any.Replay, MaxTest = 40, QuietOnSuccess = true)]
public class RateProperties
{
    // Whole levels make the work a staircase, whose steps are below 2. A wrong rate would be off by 7 or more.
    private const double Band = 3;

    // What is left of a geometric series after 40 levels.
    private const double Remainder = 0.02;

    private static Arbitrary<double> Low => Any.Of(0.5, 0.25, 0.1);

    private static Arbitrary<double> High => Any.Of(1.5, 2, 3);

    private static Arbitrary<double> Betas => Any.Of(0.5, 1, 1.5, 0.25, 2);

    [Property]
    public Property Theorem_2_ML2R_above_beta_1_costs_as_an_unbiased_estimator() =>
        Prop.ForAll(Setting.For(Method.Ml2r), High, (given, beta) => Assert.InRange(Drift(given, beta), 1 / Band, Band));

    [Property]
    public Property Theorem_2_ML2R_at_beta_1_pays_one_logarithm() =>
        Prop.ForAll(Setting.For(Method.Ml2r), given => Assert.InRange(Drift(given, 1), 1 / Band, Band));

    [Property]
    public Property Theorem_2_ML2R_below_beta_1_pays_less_than_any_power() =>
        Prop.ForAll(Setting.For(Method.Ml2r), Low, (given, beta) => Assert.InRange(Drift(given, beta), 1 / Band, Band));

    [Property(MaxTest = 10)]
    public Property Theorems_2_and_5_optimized_ML2R_keeps_those_rates() =>
        Prop.ForAll(Setting.For(Method.Ml2r), Betas, (given, beta) => Close.AtMost(Band, Drift(given, beta, Planner.Optimized)));

    [Property]
    public Property Theorem_3_MLMC_above_beta_1_costs_as_an_unbiased_estimator() =>
        Prop.ForAll(Setting.For(Method.Mlmc), High, (given, beta) =>
            Close.Equal(Work(Deep(given, beta, 40)), Work(Deep(given, beta, 56)), Remainder));

    // The root of the work rises in equal steps with log(1/ε).
    [Property]
    public Property Theorem_3_MLMC_at_beta_1_pays_a_squared_logarithm() => Prop.ForAll(Setting.For(Method.Mlmc), given =>
    {
        double Root(int levels) => Math.Sqrt(Work(Deep(given, 1, levels)));
        Assert.True(Root(32) > 2 * Root(8));
        Close.Equal(Root(32) - Root(8), Root(56) - Root(32));
    });

    [Property]
    public Property Theorem_3_MLMC_below_beta_1_pays_the_power_1_less_beta_over_alpha() =>
        Prop.ForAll(Setting.For(Method.Mlmc), Low, (given, beta) =>
        {
            double Scaled(Setting setting) => Work(setting) * Math.Pow(setting.Error, (1 - beta) / setting.Constants.Alpha);
            Close.Equal(Scaled(Deep(given, beta, 40)), Scaled(Deep(given, beta, 56)), Remainder);
        });

    [Property]
    public Property Nested_Monte_Carlo_pays_the_power_1_over_alpha() => Prop.ForAll(Setting.For(Method.Nested), given =>
    {
        double Scaled(Setting setting) => Work(setting, Planner.Optimized) * Math.Pow(setting.Error, 1 / setting.Constants.Alpha);
        Close.Equal(Scaled(given with { Error = 1e-30 }), Scaled(given with { Error = 1e-60 }), 1e-6);
    });

    [Property]
    public Property Theorem_4_the_price_of_tau_fades_up_to_beta_1_and_settles_above_it() =>
        Prop.ForAll(Setting.For(Method.Mlmc), Betas, Any.Magnitude(0, 3), (given, beta, tau) =>
        {
            double Price(int levels) =>
                (Work(Deep(given, beta, levels) with { Tau = tau }) / Work(Deep(given, beta, levels))) - 1;
            if (beta > 1) Close.Equal(Price(40), Price(56), Remainder);
            else Close.AtMost(Price(8) / (beta < 1 ? 1000 : 5), Price(56));
        });

    [Property]
    public Property Theorem_4_ML2R_keeps_its_rates_for_any_tau() =>
        Prop.ForAll(Setting.For(Method.Ml2r), Betas, (given, beta) => Close.AtMost(Band, Drift(given, beta, tau: given.Tau)));

    private static double Work(Setting setting, Planner planner = Planner.ClosedForm) =>
        setting.Design(planner).Cost * setting.Error * setting.Error;

    /// <summary>The first level is made as large as a difference. A larger one only puts off the asymptotic regime.</summary>
    private static Setting Balanced(Setting given, double beta) => given with
    {
        Constants = given.Constants with { Beta = beta, Sigma2 = given.Constants.V1 / Math.Pow(given.KMin, beta) },
        Tau = 0,
    };

    /// <summary>The error in the middle of the range for which MLMC's closed form has so many levels.</summary>
    private static Setting Deep(Setting given, double beta, int levels) => Balanced(given, beta) with
    {
        Error = Math.Sqrt(1 + (2 * given.Constants.Alpha)) * Math.Abs(given.Constants.C1)
            / Math.Pow(given.KMin * Math.Pow(2, levels - 1.5), given.Constants.Alpha),
    };

    /// <summary>How cost × Theorem 2's v(ε) changes from ε = 1e-18 to 1e-130.</summary>
    private static double Drift(Setting given, double beta, Planner planner = Planner.ClosedForm, double tau = 0)
    {
        // With a = K_min^α, R(ε) has no offset to outgrow. From α = 1 on, 30 levels reach these errors.
        var alpha = Math.Max(1, given.Constants.Alpha);
        var constants = given.Constants with { Alpha = alpha, Growth = Math.Pow(given.KMin, alpha) };
        var setting = Balanced(given with { Constants = constants }, beta);
        double Scaled(double error) => Work(setting with { Error = error, Tau = tau }, planner) / beta switch
        {
            > 1 => 1,
            1 => Math.Log(1 / error),
            _ => Math.Exp((1 - beta) / Math.Sqrt(alpha) * Math.Sqrt(2 * Math.Log(1 / error) * Math.Log(2))),
        };
        return Scaled(1e-130) / Scaled(1e-18);
    }
}
