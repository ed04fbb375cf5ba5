using System.Globalization;

namespace Mlmc;

/// <summary>
/// One bad setting. Its name is the command's flag without the dashes, and the complaint finishes the sentence.
/// </summary>
internal sealed record Fault(string Setting, string Value, string Complaint)
{
    public static Fault Of(string setting, double value, string allowed) =>
        new(setting, value.ToString(CultureInfo.InvariantCulture), $"is not allowed: it must be {allowed}");

    public string Sentence(string prefix = "") => $"{prefix}{Setting} '{Value}' {Complaint}.";
}
