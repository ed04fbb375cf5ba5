using Mlmc.Estimation;
using Mlmc.Planning;
using Mlmc.Proposals;
using Mlmc.Samples;
using Mlmc.Steps;

namespace Mlmc.Methods.Multilevel;

/// <summary>The atom probe moves scenarios' normals, so the multilevel pilot draws a stratified round for it, which keeps them.</summary>
internal static class AtomRound
{
    /// <summary>The search for an atom may take this share of the run's cost.</summary>
    private const double ProbeShare = 0.04;

    /// <summary>Adds any atom to the findings.</summary>
    public static Procedure<PointMass?> Run(Exploration explored)
    {
        var (problem, round, none) = (explored.Problem, explored.Round, Procedure.Return<PointMass?>(null));
        if (round.Noiseless || problem is { Constants: not null } or { OuterDimension: 0 }) return none;
        if (AtomProbe.TargetAmong(problem.Targets) is not { } target) return none;

        // The probe's scenarios should lie within about the tail's own probability of the threshold.
        var tail = target.IsAtLevel ? Distribution.Tail(target.At) : round.Tail;
        var affordable = ((ProbeShare * explored.RunCost) - AtomProbe.Cost(problem.Tau)) / (problem.Tau + round.Paths);
        var storable = Exploration.MaxScenarios / Math.Max(4.0, problem.OuterDimension);
        var scenarios = 2 * (int)(Math.Min(Math.Min(AtomProbe.Scenarios / tail, affordable), storable) / 2);
        if (scenarios < AtomProbe.Scenarios || scenarios * tail < MultilevelRound.LeastEvents) return none;

        var stratified = Proposal.Unshifted(problem.OuterDimension) with { Period = scenarios };
        return Procedure.Draw(new(new Drawn(scenarios, stratified), round.Paths, 2)).Then(means => AtomProbe.Find(
            means.Halves(),
            means.Scenarios!,
            target == problem.FirstTarget ? round.Threshold : MultilevelRound.Of(means, round.Paths, target).Threshold))
            .Then(atom => Procedure.Record(known => known with { Atom = atom ?? known.Atom }).Select(_ => atom));
    }
}
