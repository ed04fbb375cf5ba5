using Mlmc;

namespace Unit;

/// <summary>Hears of progress at once, on the thread that made it.</summary>
internal sealed class Watch(Action<RunProgress> heard) : IProgress<RunProgress>
{
    public void Report(RunProgress value) => heard(value);
}
