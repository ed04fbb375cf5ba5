using MathNet.Numerics.Distributions;
using Mlmc;
using Mlmc.Methods;
using Mlmc.Methods.Multilevel;
using Mlmc.Methods.Tail;
using Mlmc.Planning;
using Mlmc.Proposals;
using Mlmc.Steps;
using static Properties.Exact.KnownLaw;

namespace Properties.Exact;

/// <summary>The pilots, driven by hand on losses whose answers are known.</summary>
public class PilotTests
{
    private static readonly EstimationProblem AtProbability = new([Target.Exceedance(0)], null, new(), null, 1, false);

    private static readonly Target Var = Target.ValueAtRisk(0.995);

    // The mean of K paths is normal with variance 1 + s² / K, which gives each level's mean difference.
    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void The_multilevel_pilot_measures_the_bias_of_a_normal_loss_at_each_level(double noise)
    {
        var model = new HandModel(1, x => x[0], noise);
        var pilot = model.Value(
            ConstantsPilot.Run(model.Problem(Goal.Budget(5e5 * noise * noise), Method.Ml2r, Target.Exceedance(1))));
        double Tail(double paths) => Above(1 / Math.Sqrt(1 + (noise * noise / paths)));
        Assert.NotEmpty(pilot.Levels);
        Assert.All(pilot.Levels, level =>
            Assert.Equal(Tail(level.Inner) - Tail(level.Inner / 2), level.Mean.Value, 4 * level.Mean.StandardError));
        Assert.InRange(pilot.C1.StandardError, 0, pilot.C1.Value / 4);
    }

    [Theory]
    [InlineData(Method.Nested)]
    [InlineData(Method.Ml2r)]
    public void The_true_bias_of_a_multilevel_plan_is_within_its_goal(Method method)
    {
        var model = new HandModel(1, x => x[0], 2);
        var plan = model.Value(MultilevelPilot.Run(model.Problem(Goal.Rmse(1e-3), method, Target.Exceedance(2)))).Plan;
        double Tail(long paths) => Above(2 / Math.Sqrt(1 + (4.0 / paths)));
        var expected = plan.Levels.Select((level, r) =>
            plan.Weights[r] * (Tail(level.Inner) - (r == 0 ? 0 : Tail(level.Inner / 2))));
        Assert.Equal(Above(2), expected.Sum(), 1e-3);
    }

    [Theory]
    [InlineData(0.995)]
    [InlineData(0.005)]
    public void The_tail_pilot_centres_its_proposal_on_the_tail_of_a_linear_loss(double level)
    {
        var model = new HandModel(2, x => (0.6 * x[0]) - (0.8 * x[1]), 0.5);
        var problem = model.Problem(Goal.Rmse(0.01), Method.Tail, Target.ValueAtRisk(level));
        var decision = model.Value(MethodSelector.Decide(problem));

        // Beyond q, the loss averages φ(q) / p. The pilot's tail holds over 200 scenarios, with a deviation of at most 1.
        var shortfall = Math.CopySign(Normal.PDF(0, 1, Quantile(level)) / 0.005, level - 0.5);
        Assert.Equal(0.6 * shortfall, decision.Plan.Proposal.TailCentre[0], 4 / Math.Sqrt(200));
        Assert.Equal(-0.8 * shortfall, decision.Plan.Proposal.TailCentre[1], 4 / Math.Sqrt(200));
        Assert.Equal(model.Asked.Sum(request => request.InnerSamples), decision.PilotSamples);
    }

    [Fact]
    public void The_tail_pilot_covers_a_separate_region_that_no_slope_leads_to()
    {
        var model = new HandModel(2, x => x[0] + (x[1] > Quantile(0.999) ? 8 : 0), 0.5);
        var proposal = model.Value(new TailPilot(model.Problem(Goal.Rmse(0.01), Method.Tail, Var)).Run()).Plan.Proposal;
        Assert.InRange(new MixtureDensity(proposal.Components).Weight([0, Quantile(0.9995)]), 0, 0.5);
    }

    [Fact]
    public void The_tail_pilot_declines_a_constant_and_auto_goes_on_to_the_multilevel_one()
    {
        var model = new HandModel(1, _ => 3, 0);
        var problem = model.Problem(Goal.Rmse(0.01), Method.Auto, Var);
        var declined = Assert.IsType<Step<PilotDecision>.Declined>(model.Drive(new TailPilot(problem).Run()));
        var decision = model.Value(MethodSelector.Decide(problem));
        Assert.Equal(
            (TailObstacle.FlatLoss, Method.Ml2r, true), (declined.Reason, decision.Plan.Method, decision.Findings.Noiseless));
        Assert.True(decision.PilotCost > declined.State.Cost);
    }

    [Fact]
    public void The_atom_probe_clears_an_inflection_however_many_scenarios_lie_near_it()
    {
        var model = new HandModel(1, x => Math.Pow(x[0], 3), 0.01);
        var round = model.Answer(new(new Drawn(2048, Proposal.Unshifted(1) with { Period = 2048 }), 4, 2) { Stage = 9 });
        Assert.Null(model.Value(AtomProbe.Find(AtProbability, round.Halves(), row => round.Scenarios[row], 0)));
        Assert.Contains(model.Asked, request => request.Paths > AtomProbe.Paths);
    }

    [Theory]
    [InlineData(0.002)]
    [InlineData(0.0005)]
    [InlineData(0)]
    public void The_atom_probe_finds_a_pause_in_the_loss_that_the_noise_hides(double mass)
    {
        var pause = Math.Max(0, Quantile(1 - Above(2.5) + mass) - 2.5);
        var model = new HandModel(1, x => x[0] - Math.Clamp(x[0] - 2.5, 0, pause), 1);
        var proposal = new Proposal(ProposalFit.WithUnshifted([new(1, [1], 2.6, 0.75)]), 1024);
        var round = model.Answer(new(new Drawn(1024, proposal), 64, 2) { Stage = 9 });
        var atom = model.Value(AtomProbe.Find(AtProbability, round.Halves(), row => round.Scenarios[row], 2.5));
        Assert.Equal(mass > 0, atom is not null);
        if (atom is null) return;
        Assert.Equal(2.5, atom.Loss, 4 * atom.Error);
        Assert.InRange(atom.Mass, mass, 3 * mass);
    }
}
