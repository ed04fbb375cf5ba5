namespace Mlmc.Bench;

/// <summary>Prints measurements as the rows of Markdown tables. NaN stands for one that could not be taken.</summary>
internal static class Figures
{
    public static void Table(string title) => Console.WriteLine($"\n| {title,-72} | {"Measured",10} | Target |\n|---|---|---|");

    public static void Row(string measure, double value, string unit, string target = "") =>
        Console.WriteLine($"| {measure,-72} | {(double.IsNaN(value) ? "n/a" : $"{value:F2}{unit}"),10} | {target} |");

    public static void AtMost(string measure, double value, double most, string unit = "×") =>
        Row(measure, value, unit, $"at most {most}{unit}{(value > most ? ", MISSED" : "")}");

    public static void AtLeast(string measure, double value, double least, string unit = "×") =>
        Row(measure, value, unit, $"at least {least}{unit}{(value < least ? ", MISSED" : "")}");
}
