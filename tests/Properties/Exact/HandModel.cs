using Mlmc;
using Mlmc.Numerics;
using Mlmc.Planning;
using Mlmc.Samples;
using Mlmc.Steps;

namespace Properties.Exact;

/// <summary>Answers a method's requests without the shell: a loss of a few normals, and normal noise on each path.</summary>
internal sealed class HandModel(int factors, Func<double[], double> loss, double pathNoise)
{
    public List<SampleRequest> Asked { get; } = [];

    public EstimationProblem Problem(Goal goal, Method method, params Target[] targets) =>
        new([.. targets], goal, new() { Method = method }, null, factors, offersSobol: false);

    public Step<T> Drive<T>(Procedure<T> procedure)
    {
        var step = procedure.Start(new(Tau: 0));
        while (step is Step<T>.Need need) step = need.Resume([.. need.Requests.Select(Answer)]);
        return step;
    }

    public T Value<T>(Procedure<T> procedure) => Assert.IsType<Step<T>.Done>(Drive(procedure)).Value;

    /// <summary>As in the shell, the numbers depend on the stage and on the scenario's place, and on nothing else.</summary>
    public BlockMeans Answer(SampleRequest request)
    {
        Asked.Add(request);
        var count = request.Count;
        static double Hashed(int stage, long scenario, int purpose) =>
            ((default(StableHash).With(stage, purpose).With((ulong)scenario).State >> 11) + 0.5) / (1L << 53);
        double Uniform(int row, int purpose) => Hashed(request.Stage, request.FirstScenario + row, purpose);
        double Normal(int row, int factor) => (request.Scenarios as Revisited)?.Scenarios[row] switch
        {
            null => KnownLaw.Quantile(Uniform(row, -2 - factor)),
            { Normals: [], Id: var id } => KnownLaw.Quantile(Hashed(id.Stage, id.Number, -2 - factor)),
            var kept => kept.Normals[factor],
        };

        double[] normals = [.. Enumerable.Range(0, factors * count).Select(at => Normal(at % count, at / count))];
        var weights = request.Proposal?.Shift(
            normals, [.. Enumerable.Range(0, count).Select(row => Uniform(row, -1))], request.FirstScenario);
        double[][] points = [.. Enumerable.Range(0, count).Select(row =>
            Enumerable.Range(0, factors).Select(factor => normals[(factor * count) + row]).ToArray())];

        var kept = request.KeepsScenarios ? request.Identify(points) : null;
        var noise = pathNoise * Math.Sqrt((double)request.Blocks / request.Paths);
        double[] Block(int block) =>
            [.. points.Select((point, row) => loss(point) + (noise * KnownLaw.Quantile(Uniform(row, block))))];
        return new(
            [[.. Enumerable.Range(0, request.Blocks).Select(Block)]], request.FirstShare, weights, kept);
    }
}
