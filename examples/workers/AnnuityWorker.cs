// The annuity model as a worker: mlmc run --worker "dotnet run AnnuityWorker.cs" --var 0.95
#:property PublishAot=false

using System.Text.Json;

Send(new { protocol = 1, name = "annuity-csharp", outerDimension = 1 });

while (Console.ReadLine() is { } line)
{
    var request = JsonSerializer.Deserialize<Request>(line, JsonSerializerOptions.Web)!;
    var draws = new Draws(request.Seed); // Seeded once a request, so that scenarios don't share their paths.
    var means = request.Outer
        .Select(row => 100 * Math.Exp(0.07 + 0.2 * row[0]))
        .Select(fund => Enumerable.Range(0, request.Blocks).Select(_ => MeanLoss(fund, request.Paths, draws)));
    Send(new { id = request.Id, means });
}

// The discounted cost of guaranteeing 110 at maturity, averaged over inner paths.
static double MeanLoss(double fund, long paths, Draws draws)
{
    var shortfall = 0.0;
    for (var path = 0L; path < paths; path++)
        shortfall += Math.Max(110 - fund * Math.Exp(0.02 + 0.6 * draws.Normal()), 0);
    return Math.Exp(-0.25) * shortfall / paths;
}

// The console flushes each line by itself.
static void Send(object message) => Console.WriteLine(JsonSerializer.Serialize(message));

sealed record Request(int Id, ulong Seed, int Blocks, long Paths, double[][] Outer);

// SplitMix64 and Box-Muller. System.Random would take only 31 of the seed's 53 bits.
sealed class Draws(ulong state)
{
    public double Normal() => Math.Sqrt(-2 * Math.Log(1 - Uniform())) * Math.Cos(Math.Tau * Uniform());

    private double Uniform()
    {
        var bits = state += 0x9E3779B97F4A7C15;
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return ((bits ^ (bits >> 31)) >> 11) / (double)(1L << 53);
    }
}
