using Mlmc.Methods.Pool;
using Mlmc.Proposals;

namespace Mlmc.Methods.Changes;

/// <summary>What the versions' own runs have found, from which their paired sample starts.</summary>
/// <param name="plans">The plans of all the runs' stages.</param>
/// <param name="dimension">The outer normals of the version that has the most.</param>
internal sealed class VersionFindings(ImmutableArray<Plan> plans, int dimension)
{
    /// <summary>A run narrows its clusters at its threshold, but smoothing reads the ranks around that too.</summary>
    private const double LeastSpread = 0.8;

    /// <summary>The fewest paths that their jumps and their sharp modes allow.</summary>
    public double LeastPaths => plans.Max(plan => plan.Basis?.Findings.LeastPaths ?? 0);

    public bool HasAtom => plans.Any(plan => plan.Basis?.Findings.Atom is not null);

    /// <summary>All their proposals together. There is none if the library doesn't draw the scenarios.</summary>
    public Proposal? Proposal => dimension == 0 ? null : new(ProposalFit.Joined(
    [
        .. from plan in plans
           let own = (plan.Basis as PoolBasis)?.Decision.Training.Pool.Proposal ?? plan.Proposal ?? Proposal.Unshifted(dimension)
           select (own.Components.Select(Widened).ToImmutableArray(), 1.0),
    ]));

    /// <summary>The shifts toward all their rare payoffs, for the versions whose paths have some number of draws.</summary>
    public PathMixture? MixtureFor(int pathDimension) =>
        plans.Select(plan => plan.Mixture).Where(one => one?.Dimension == pathDimension).ToArray() is [{ } first, ..] all
            ? first with { Shifts = [.. all.SelectMany(one => one!.Shifts).Distinct()] }
            : null;

    /// <summary>A version with fewer normals reads the first ones, and leaves the others as they are.</summary>
    private Component Widened(Component part)
    {
        ImmutableArray<double> Padded(ImmutableArray<double> values, double with) =>
            [.. values, .. Enumerable.Repeat(with, dimension - values.Length)];
        return part with
        {
            Along = Math.Max(part.Along, LeastSpread),
            Direction = Padded(part.Direction, 0),
            Scales = part.Scales.IsEmpty ? [] : Padded(part.Scales, 1),
        };
    }
}
