namespace Mlmc;

/// <summary>A target as a pilot's round shows it, from which a default or a relative goal is set.</summary>
/// <param name="Value">The target's rough value.</param>
/// <param name="Spread">The deviation of the loss, or of the target's own f.</param>
/// <param name="Tail">The probability beyond its threshold.</param>
/// <param name="Scale">The scale of that tail.</param>
internal readonly record struct RoughTarget(double Value, double Spread, double Tail, double Scale);
