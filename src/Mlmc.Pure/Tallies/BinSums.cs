using Mlmc.Numerics;

namespace Mlmc.Tallies;

/// <summary>
/// What one bin adds to a level's sums as a threshold v passes it. Above v, a scenario has the indicator term S0 = Σ c and the
/// stop-loss term S1 − v·S0, with S1 = Σ c·x. Here x is its mean or a half's mean, c is that one's <see cref="Samples.TermRule"/>
/// coefficient times the weight, and the sums are over the x above v. Both and their squares are sums of steps, so one sample
/// gives the mean and the variance at every v. For a stratum of two, the squares are those of the gap between them.
/// </summary>
internal struct BinSums
{
    public double Mass;
    public double Moment;
    public double MassSquared;
    public double MassByMoment;
    public double MomentSquared;

    /// <summary>The step in the squared indicator term when it counts the losses at or below v.</summary>
    public double MassSquaredBelow;

    public double Least;
    public double Most;

    /// <summary>The largest weight in the bin. It is 0 only in an empty one.</summary>
    public double Heaviest;
}

/// <summary>A bin that holds something, in sums that merge to the same bits in any order.</summary>
internal readonly record struct StableBinSums(
    int Bin,
    StableSum Mass,
    StableSum Moment,
    StableSum MassSquared,
    StableSum MassByMoment,
    StableSum MomentSquared,
    StableSum MassSquaredBelow,
    double Least,
    double Most,
    double Heaviest)
{
    public static StableBinSums Of(int bin, in BinSums cell) => new(
        bin,
        StableSum.Of(cell.Mass),
        StableSum.Of(cell.Moment),
        StableSum.Of(cell.MassSquared),
        StableSum.Of(cell.MassByMoment),
        StableSum.Of(cell.MomentSquared),
        StableSum.Of(cell.MassSquaredBelow),
        cell.Least,
        cell.Most,
        cell.Heaviest);

    public StableBinSums Plus(in StableBinSums other) => Heaviest == 0 ? other : new(
        Bin,
        Mass + other.Mass,
        Moment + other.Moment,
        MassSquared + other.MassSquared,
        MassByMoment + other.MassByMoment,
        MomentSquared + other.MomentSquared,
        MassSquaredBelow + other.MassSquaredBelow,
        Math.Min(Least, other.Least),
        Math.Max(Most, other.Most),
        Math.Max(Heaviest, other.Heaviest));

    public BinSums Rounded() => new()
    {
        Mass = Mass.Value,
        Moment = Moment.Value,
        MassSquared = MassSquared.Value,
        MassByMoment = MassByMoment.Value,
        MomentSquared = MomentSquared.Value,
        MassSquaredBelow = MassSquaredBelow.Value,
        Least = Least,
        Most = Most,
        Heaviest = Heaviest,
    };
}
