using System.Diagnostics;
using static System.FormattableString;

namespace Mlmc;

/// <summary>A target times a factor.</summary>
internal sealed record TargetTerm(double Factor, Target Target);

/// <summary>A linear combination. No method sees one: its terms are estimated, and their errors are then combined.</summary>
internal sealed record CombinedTarget : Target
{
    private CombinedTarget(ImmutableArray<TargetTerm> terms)
        : base(TargetKind.Combination, 0) => Terms = terms;

    internal override string Name => "combination";

    internal override ImmutableArray<TargetTerm> Terms { get; }

    private protected override FormattableString Label => $"{string.Concat(Terms.Select(Written))}";

    /// <summary>A target that comes twice becomes one term, since its errors cancel or add exactly.</summary>
    public static CombinedTarget Of(params IEnumerable<TargetTerm> parts) => new(
    [
        .. from part in parts
           from term in (part.Target ?? throw new ArgumentNullException(nameof(parts), "A target is null.")).Terms
           group part.Factor * term.Factor by term.Target with { Goal = null, HasStandalone = false } into factors
           select new TargetTerm(factors.Sum(), factors.Key),
    ]);

    public bool Equals(CombinedTarget? other) => other is not null && Terms.SequenceEqual(other.Terms);

    public override int GetHashCode() => Terms[0].GetHashCode();

    internal override Func<double, double> Payoff(double threshold) =>
        throw new UnreachableException("Each term has a payoff and a threshold of its own.");

    private static string Written(TargetTerm term, int at)
    {
        var sign = at > 0 ? term.Factor < 0 ? " - " : " + " : term.Factor < 0 ? "-" : "";
        return $"{sign}{(Math.Abs(term.Factor) == 1 ? "" : Invariant($"{Math.Abs(term.Factor):G12} * "))}{term.Target}";
    }
}
