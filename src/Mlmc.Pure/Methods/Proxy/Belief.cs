using MathNet.Numerics.Statistics;
using Mlmc.Numerics;

namespace Mlmc.Methods.Proxy;

/// <summary>
/// What the paths so far say about one target. It guides the plans, and the estimate doesn't rest on its being right.
/// </summary>
/// <param name="Target">What it is about.</param>
/// <param name="Laws">Each row's possible losses.</param>
/// <param name="Place">Where the target lies among them.</param>
/// <param name="Statistic">Its value, in the unit of the loss.</param>
/// <param name="TableError">The table's own error, in that unit.</param>
/// <param name="Spread">The deviation of the loss.</param>
internal sealed record Belief(
    TableTarget Target, RowLaws Laws, TablePlace Place, double Statistic, double TableError, double Spread)
{
    /// <summary>The place is an average over this many possible tables.</summary>
    public const int Tables = 4;

    /// <summary>
    /// A belief narrows the tail by no more than this in a round, so that it keeps a width at an atom, as in the benchmark's
    /// cap2.4.
    /// </summary>
    public const double MostNarrowing = 0.01;

    /// <summary>The deviation of the statistic over the possible tables.</summary>
    public double Deviation { get; private init; }

    public double Threshold => Place.Threshold;

    public double Width => Place.Width;

    /// <summary>D.</summary>
    public double Slope => Target.SlopeAt(Place);

    /// <summary>The target's own unit, for each unit of loss.</summary>
    public double Unit => Target.Unit(Slope);

    /// <summary>The step that blur usually adds to the statistic. It is exact for an exponential tail.</summary>
    public double UsualStep(double blur)
    {
        var nearShare = Target.IsKink && Place.Tail > 0.5 ? Target.Seen(Place.Tail) / Place.Tail : 1;
        return blur * blur / (2 * Math.Max(Width, blur)) * nearShare;
    }

    /// <param name="target">What it is about.</param>
    /// <param name="laws">Each row's possible losses.</param>
    /// <param name="earlierWidth">The tail's width as it was last seen.</param>
    /// <param name="numbers">For drawing the tables.</param>
    /// <param name="hasFirstRule">Whether the table's error comes from one drawn table alone.</param>
    public static Belief Of(
        TableTarget target, RowLaws laws, double earlierWidth, KeyedNumbers numbers, bool hasFirstRule = false)
    {
        var tables = laws.Draw([.. Enumerable.Range(0, laws.Count)], Tables, numbers);
        var places = Array.ConvertAll(tables, target.PlaceIn);
        var least = Math.Max(MostNarrowing * earlierWidth, Math.Sqrt(PathNoise.Negligible(laws.Proxy)));
        var width = Math.Max(places.Average(one => one.Width), least);
        TablePlace place = new(places.Average(one => one.Threshold), width, places.Average(one => one.Tail));
        var statistics = target.Target.IsQuantile
            ? Array.ConvertAll(places, one => one.Threshold)
            : Array.ConvertAll(tables, table => target.StatisticOf(table, [], target.SlopeAt(place)));

        // One small table may have no row beyond the average threshold, and its error of 0 would set a far too tight goal.
        var tableError = tables.Take(hasFirstRule ? 1 : Tables).Average(table => target.TableErrorOf(table, place));
        return new(target, laws, place, statistics.Average(), tableError, tables[0].PopulationStandardDeviation())
        {
            Deviation = statistics.StandardDeviation(),
        };
    }

    /// <summary>The variance by which the regression may miss a row. Rows that are far from mattering may fit badly.</summary>
    public Func<int, double> AllowedMisfit()
    {
        var typical = Laws.Misfit.TypicalVariance(Width);
        return row => (Threshold - (Target.Sign * Laws.Proxy[row])) / 4 is var gap && (gap > 0 || !Target.IsKink)
            ? typical + (gap * gap)
            : typical;
    }

    /// <summary>What is lost, on average, by taking a row's blurred score as known.</summary>
    public double RiskOf(int row, double blur)
    {
        var mean =
            new BlurredScore(Target.IsKink, Threshold).MeanOf(Laws.Of(row, stackalloc NormalPart[MisfitLaw.MostParts]), blur);
        return Target.IsKink ? mean : Math.Max(0, Math.Min(mean, 1 - mean));
    }

    /// <summary>The variance of a row's measured score at some centre, and that of its score alone.</summary>
    /// <param name="row">Which.</param>
    /// <param name="paths">What it gets.</param>
    /// <param name="blur">b.</param>
    /// <param name="centre">The score's threshold.</param>
    public (double Mean, double Measured, double Outer) ScoreOf(int row, long paths, double blur, double centre)
    {
        var parts = Laws.Of(row, stackalloc NormalPart[MisfitLaw.MostParts]);
        var (score, noise) =
            (new BlurredScore(Target.IsKink, centre), Math.Min(Laws.Noise.Raised[row] / paths, 0.875 * blur * blur));
        var mean = score.MeanOf(parts, blur);
        return (mean, score.VarianceOf(parts, blur, noise, mean), score.VarianceOf(parts, blur, 0, mean));
    }
}
