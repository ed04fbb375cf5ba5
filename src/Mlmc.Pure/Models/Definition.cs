using System.Globalization;

namespace Mlmc.Models;

/// <summary>A built-in model's parameter, with its default and its closed range.</summary>
internal sealed record Parameter(string Name, double Default, double Least, double Most, bool IsWhole = false)
{
    public string Range => string.Create(
        CultureInfo.InvariantCulture, $"a {(IsWhole ? "whole number" : "number")} from {Least:0.######} to {Most:0.######}");

    public bool Allows(double value) => value >= Least && value <= Most && (!IsWhole || double.IsInteger(value));
}

/// <summary>A built-in model whose parameters have their values.</summary>
internal interface IDefinition
{
    /// <summary>A parameter that is in its own range but clashes with another, and what it must be.</summary>
    (string Name, string Allowed)? Conflict => null;

    NestedModel Simulation();

    /// <summary>The exact law of the loss, or null where it has no closed form.</summary>
    ExactLaw? Law();
}

/// <summary>A built-in model before its parameters are chosen.</summary>
internal sealed record Family(
    string Name, string Description, Parameter[] Parameters, Func<IReadOnlyDictionary<string, double>, IDefinition> Define);
