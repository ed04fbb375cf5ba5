using Mlmc.Codegen;
using Mlmc.Compilation;

namespace Unit.Kernels;

/// <summary>Values that emitted code keeps in memory.</summary>
public sealed unsafe class ResidenceTests
{
    private const int Powers = 12;

    /// <summary>All its powers are alive at once, and it overwrites the row that it has still to add.</summary>
    private static readonly Routine Crowded = Routine.Record(recorder =>
    {
        var (x, old) = (recorder.Load(0), recorder.Load(1));
        List<Symbol> powers = [x];
        while (powers.Count < Powers) powers.Add(powers[^1] * x);
        recorder.Store(1, powers[^1]);
        recorder.Store(0, powers.Aggregate(old, (sum, power) => sum + power));
    });

    [Fact]
    public void What_does_not_fit_the_registers_waits_in_scratch_memory()
    {
        var (set, code) = (new InstructionSet(256), Crowded.Instructions);
        var before = Residences.Choose(code, ways: 4, set).Take(1 + Powers);
        Assert.Equal((set.Registers - 2) / 4, before.Count(residence => residence == Residence.Registers));
        Assert.DoesNotContain(Residence.Scratch, Residences.Choose(code, ways: 1, set));
    }

    [Fact]
    public void Every_backend_brings_those_values_back() => Assert.All(Samples.Backends, backend =>
    {
        var (rows, arguments) = (new RowBuffer(2), Pinned.Copy([0, Routine.RowBytes]));
        for (var lane = 0; lane < Routine.Lanes; lane++) (rows[0][lane], rows[1][lane]) = (lane % 5, lane);
        backend.Compile(Crowded)(rows[0], Pinned.Address(arguments));
        for (var lane = 0; lane < Routine.Lanes; lane++)
        {
            var sum = Enumerable.Range(1, Powers).Sum(power => Math.Pow(lane % 5, power));
            Assert.Equal((lane + sum, Math.Pow(lane % 5, Powers)), (rows[0][lane], rows[1][lane]));
        }
    });
}
