using System.Globalization;

namespace Mlmc;

/// <summary>One bad setting, in parts, so that a program can word it in its own terms.</summary>
/// <param name="Setting">The setting's name, such as "rmse" or "k-min". The command's flag is this name after two dashes.</param>
/// <param name="Value">The value that was given, as text.</param>
/// <param name="Complaint">The rest of the sentence, such as "is not allowed: it must be at least 1".</param>
public sealed record Fault(string Setting, string Value, string Complaint)
{
    /// <summary>The fault as one sentence: the setting, its value and the complaint.</summary>
    public override string ToString() => $"{Setting} '{Value}' {Complaint}.";

    internal static Fault Of(string setting, double value, string allowed) =>
        new(setting, value.ToString(CultureInfo.InvariantCulture), $"is not allowed: it must be {allowed}");
}
