using FsCheck;
using FsCheck.Fluent;
using FsCheck.Xunit;
using Mlmc;
using Properties.Generators;

namespace Properties;

/// <summary>The best K for nested Monte Carlo with α = 1. Here b = |c1| / ε, and the branches meet at τ = b.</summary>
[Properties(Replay = Any.Replay, QuietOnSuccess = true)]
public class CardanoProperties
{
    private static Arbitrary<double> Biases => Any.Magnitude(-3, 1);

    private static Arbitrary<double> Errors => Any.Magnitude(-6, 0);

    [Property]
    public Property The_root_solves_the_cubic_on_all_three_branches() =>
        Prop.ForAll(Biases, Errors, Any.Magnitude(0, 6), (c1, error, factor) =>
        {
            var b = c1 / error;
            foreach (var tau in new[] { 0, b / factor, b, b * factor })
            {
                var k = Cardano.Root(-c1, error, tau);
                Assert.True(k > b);
                Close.Equal(k * k * k, (3 * b * b * k) + (2 * b * b * tau), 1e-13);
            }
        });

    // The paper prints 3 c1 at the meeting point. The root there is 2τ, and its slope in τ is 2/9.
    [Property]
    public Property The_branches_meet_smoothly_at_twice_tau() =>
        Prop.ForAll(Biases, Errors, Any.Magnitude(-15, -7), (c1, error, gap) =>
        {
            var b = c1 / error;
            foreach (var step in new[] { -gap, 0, gap })
            {
                Close.Equal(b * (2 + (2 * step / 9)), Cardano.Root(c1, error, b * (1 + step)), 1e-13);
            }
        });

    // The paper prints σ1² / (2ε²) for J. The bias takes a third of ε², so J is three times that.
    [Property]
    public Property As_tau_vanishes_K_is_root_3_times_b_and_the_variance_takes_two_thirds() =>
        Prop.ForAll(Biases, Errors, (c1, error) =>
        {
            var tau = 1e-12 * c1 / error;
            Close.Equal(Math.Sqrt(3) * c1 / error, Cardano.Root(c1, error, tau));
            Close.Equal(1.5 / error / error, Scenarios(c1, error, tau));
        });

    [Property]
    public Property As_tau_grows_K_follows_its_cube_root_and_the_variance_takes_all() =>
        Prop.ForAll(Biases, Errors, (c1, error) =>
        {
            var tau = 1e18 * c1 / error;
            Close.Equal(Math.Cbrt(2 * tau) * Math.Pow(c1 / error, 2.0 / 3), Cardano.Root(c1, error, tau));
            Close.Equal(1 / error / error, Scenarios(c1, error, tau));
        });

    [Property(MaxTest = 300)]
    public Property The_root_rounds_to_the_K_of_the_search() => Prop.ForAll(Setting.For(Method.Nested), given =>
    {
        var setting = given with { Constants = given.Constants with { Alpha = 1 } };
        var (plan, root) = (setting.Plan(Planner.Cardano), Cardano.Root(setting.Constants.C1, setting.Error, setting.Tau));
        Assert.InRange(plan.K, Math.Floor(root), Math.Ceiling(root));
        Assert.Equal(setting.Plan() with { Planner = Planner.Cardano }, plan);
    });

    /// <summary>J at the real root, for σ1² = 1.</summary>
    private static double Scenarios(double c1, double error, double tau) => Mlmc.Planning.Design.ForError(
        new(new(c1, 0, 1), Method.Nested, 1, tau), Cardano.Root(c1, error, tau), error).J;
}
