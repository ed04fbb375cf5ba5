namespace Mlmc.Reading.Cells;

/// <summary>What is wrong with a file, and where. The reader adds the file's name.</summary>
internal sealed class UnreadableException(string problem, long? row = null, string? scenario = null) : Exception(problem)
{
    public InvalidInputException In(string file)
    {
        var atRow = row is null ? "" : $", row {row}";
        var inScenario = string.IsNullOrEmpty(scenario) ? "" : $", scenario {Excerpt.Quote(scenario)}";
        return new($"{file}{atRow}{inScenario}: {Message}");
    }
}
