using MathNet.Numerics.Statistics;
using Mlmc.Numerics;

namespace Mlmc.Methods.Proxy;

/// <summary>What is learnt from all the paths so far.</summary>
/// <param name="Proxy">g: the proxy of every row.</param>
/// <param name="Noise">The variance of the rows' paths.</param>
/// <param name="Posteriors">A posterior for each target.</param>
internal sealed record RowStatistics(double[] Proxy, PathNoise Noise, ImmutableArray<Posterior> Posteriors)
{
    /// <summary>About this many rows serve a later fit: a hundred for each term that it may have.</summary>
    private const int FitRows = 8000;

    /// <summary>See <see cref="TableProblem.HasFirstRule"/>.</summary>
    private bool HasFirstRule { get; init; }

    /// <summary>The first fit takes all the rows to be equally noisy, unless each has shown its own noise.</summary>
    /// <param name="factors">What the proxy may use.</param>
    /// <param name="targets">Gives the targets from the proxy, which says in which tail a threshold lies.</param>
    /// <param name="tally">The paths.</param>
    /// <param name="numbers">Random numbers for drawing possible tables.</param>
    /// <param name="hasFirstRule">See <see cref="TableProblem.HasFirstRule"/>.</param>
    /// <param name="isSteered">
    /// Whether the scenarios or their paths were importance-sampled, which can make the noise very uneven.
    /// </param>
    public static RowStatistics FromSurvey(
        ImmutableArray<Variable> factors,
        Func<double[], IEnumerable<TableTarget>> targets,
        RowTally tally,
        KeyedNumbers numbers,
        bool hasFirstRule,
        bool isSteered)
    {
        var (rows, tamed) = (tally.SeenRows, tally.Tamed());
        var means = Array.ConvertAll(rows, row => tamed.Means[row]);

        // Where there is no noise, the proxy needn't fit better than to 1% of the losses' deviation.
        var (tolerated, negligible) = (1e-4 * means.PopulationVariance(), PathNoise.Negligible(means));
        var pooled = rows.Average(tamed.Variance) + tolerated + negligible;
        var noises = isSteered ? PathNoise.ByFactors(factors, tally, tolerated + negligible) : null;
        var proxy = Regression.Fit(factors, tamed, rows, row => tally.Paths[row] / (noises?[row] ?? pooled));
        var start = new RowStatistics(proxy, PathNoise.Of(proxy, tally), []) { HasFirstRule = hasFirstRule };

        // The first rule took a fiftieth of one path's noise, which is the narrowest tail that the survey can resolve.
        if (hasFirstRule) return start.About(targets(proxy), tally, numbers, leastScale: 0.02 * Math.Sqrt(pooled));

        // A proxy that explains little has a narrow tail, whatever the loss's is. So the first posterior's scale is at least the
        // largest misfit that the survey allows. One that is too wide costs little, as the next round narrows it.
        var misfit = Math.Max(MisfitLaw.LargestVariance(proxy, tamed), tolerated + negligible);
        return start.About(targets(proxy), tally, numbers, leastScale: Math.Sqrt(misfit));
    }

    /// <summary>The statistics for a proxy that was fitted before, given the scale of each target's tail.</summary>
    public static RowStatistics Of(
        double[] proxy, IEnumerable<(TableTarget Target, double Scale)> targets, RowTally tally, KeyedNumbers numbers)
    {
        RowStatistics start = new(proxy, PathNoise.Of(proxy, tally), []);
        var posteriors = targets.SelectMany(one => start.About([one.Target], tally, numbers, one.Scale).Posteriors);
        return start with { Posteriors = [.. posteriors] };
    }

    /// <summary>The same proxy, with posteriors about other targets.</summary>
    /// <param name="targets">Each gets a posterior.</param>
    /// <param name="tally">The paths.</param>
    /// <param name="numbers">Random numbers for drawing possible tables.</param>
    /// <param name="leastScale">A proxy that has learnt nothing is flat, but the tail is taken to be at least this wide.</param>
    public RowStatistics About(IEnumerable<TableTarget> targets, RowTally tally, KeyedNumbers numbers, double leastScale)
    {
        var posteriors = from target in targets
                         let place = target.PlaceIn(Array.ConvertAll(Proxy, value => target.Sign * value))
                         select PosteriorOf(target, place with { Scale = Math.Max(place.Scale, leastScale) }, tally, numbers);
        return this with { Posteriors = [.. posteriors] };
    }

    /// <summary>
    /// Fits again, on the rows that matter most. The last proxy is one more variable, so that the new one can bend it.
    /// </summary>
    public RowStatistics Refitted(ImmutableArray<Variable> factors, RowTally tally, KeyedNumbers numbers)
    {
        var (seen, allowances) = (tally.SeenRows, Posteriors.Select(posterior => posterior.AllowedMisfit()).ToArray());
        var (allowed, importance) = (new double[Proxy.Length], new double[Proxy.Length]);
        foreach (var row in seen) allowed[row] = allowances.Min(of => of(row));

        // A pool has many rows in each region, so those that are known to be off would drag the fit.
        foreach (var row in Posteriors[0].Target.IsOnPool ? seen : [])
            allowed[row] += Math.Pow((Posteriors[0].Target.Sign * Posteriors[0].Laws.MeanOf(row)) - Proxy[row], 2);
        foreach (var posterior in Posteriors)
        {
            foreach (var row in seen) importance[row] = Math.Max(importance[row], posterior.ImportanceOf(row));
        }

        // Weights from the rows' own variances would favour low means under skewed noise, so only a wild row's counts.
        var bound = tally.VarianceBound();
        double Precision(int row) => importance[row]
            / (((tally.Variance(row) > bound ? tally.Variance(row) : Noise.Usual[row]) / tally.Paths[row]) + allowed[row]);
        var least = seen.Min(row => allowed[row]);
        var chances =
            Chances.Least(Array.ConvertAll(seen, row => Precision(row) * (least / allowed[row])), all => all.Sum() >= FitRows);

        // A pool's body is heavy, and a fit that didn't see it could throw it into the tail.
        var floor = Posteriors[0].Target.IsOnPool ? FitRows / 2.0 / seen.Length : 0;
        chances = Array.ConvertAll(chances, chance => Math.Clamp(floor, chance, 1));
        var rows = Array.ConvertAll(Chances.Draw(chances, numbers.Uniform(0)), at => seen[at]);

        // The last proxy gets close knots around each threshold, where a missed kink does most harm.
        var levels = from posterior in Posteriors
                     from step in Enumerable.Range(-3, 7)
                     let tail = posterior.Place.RowsBeyond * Math.Pow(1.15, step)
                     select posterior.Target.Sign > 0 ? 1 - tail : tail;
        var last = Variable.Of(WithoutFarOutliers(), [.. Variable.UsualLevels, .. levels]);
        var proxy = Regression.Fit([.. factors, last], tally.Tamed(), rows, Precision);
        var next = this with { Proxy = proxy, Noise = PathNoise.Of(proxy, tally) };
        return next with { Posteriors = [.. Posteriors.Select(old => next.PosteriorOf(old.Target, old.Place, tally, numbers))] };
    }

    /// <summary>
    /// The proxy, held at its outermost knot on a side that has no target. The fit hardly sees those rows, so a term such as the
    /// square would throw them anywhere, as in the benchmark's uneven-noise.
    /// </summary>
    private double[] WithoutFarOutliers()
    {
        double End(double sign, double level) => Posteriors.Any(one => one.Target.Sign == sign || one.Place.RowsBeyond > 0.5)
            ? sign * double.MaxValue
            : Proxy.Quantile(level);
        var (low, high) = (End(-1, Variable.UsualLevels[0]), End(1, Variable.UsualLevels[^1]));
        return Array.ConvertAll(Proxy, value => Math.Clamp(value, low, high));
    }

    private Posterior PosteriorOf(TableTarget target, TablePlace earlier, RowTally tally, KeyedNumbers numbers) =>
        Posterior.Of(target, RowLaws.Fit(target, Proxy, tally, Noise, earlier), earlier.Scale, numbers.For(1), HasFirstRule);
}
