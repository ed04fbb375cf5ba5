using Mlmc;
using Mlmc.Methods;
using Mlmc.Methods.Tail;
using Mlmc.Planning;
using Mlmc.Samples;
using Mlmc.Steps;

namespace Properties.Exact;

public class ProcedureTests
{
    private static readonly SampleRequest Small = new(new Drawn(10), 4, 2);

    private readonly HandModel model = new(1, x => x[0], 1);

    [Fact]
    public void Each_round_gets_the_next_stage_and_is_paid_for()
    {
        var procedure =
            from first in Procedure.Draw(Small)
            from more in Procedure.DrawMore(Small with { FirstScenario = 10 })
            from pair in Procedure.DrawTogether([Small, Small with { Paths = 8 }])
            select pair.Length;
        var step = procedure.Start(new(Tau: 3));
        while (step is Step<int>.Need need) step = need.Resume([.. need.Requests.Select(model.Answer)]);
        Assert.Equal([1, 1, 2, 2], model.Asked.Select(request => request.Stage));
        Assert.Equal(new Step<int>.Done(2, new(3) { Rounds = 2, InnerSamples = 200, Cost = 200 + (3 * 40) }), step);
    }

    [Fact]
    public void A_step_is_a_value_that_can_be_resumed_twice()
    {
        var problem = model.Problem(Goal.Rmse(0.05), Method.Auto, Target.ValueAtRisk(0.99));
        var first = Assert.IsType<Step<PilotDecision>.Need>(MethodSelector.Decide(problem).Start(new(0)));
        PilotDecision Finish() => model.Value(new Procedure<PilotDecision>(_ => first)) with { Forecast = null };
        Assert.Equal(Finish(), Finish());
    }

    [Fact]
    public void A_decline_skips_the_rest_and_hands_its_findings_and_its_cost_to_the_fallback()
    {
        var declining =
            from means in Procedure.Draw(Small)
            from findings in Procedure.Record(known => known with { PathsForMode = 7 })
            from never in (Procedure<int>)TailObstacle.FlatLoss
            from skipped in Procedure.Draw(Small)
            select (Reason: (DeclineReason)null, State: (MethodState)null);
        var (reason, state) = model.Value(declining.OrElse(why => Procedure.State.Select(left => (why, left))));
        Assert.Equal((TailObstacle.FlatLoss, 7, 40), (reason, state.Findings.PathsForMode, state.Cost));
    }
}
