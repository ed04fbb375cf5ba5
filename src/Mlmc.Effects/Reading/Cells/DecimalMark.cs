namespace Mlmc;

/// <summary>The character between a number's whole part and its fraction.</summary>
public enum DecimalMark
{
    /// <summary>A decimal point, as in 1,234.5.</summary>
    Point,

    /// <summary>A decimal comma, as in 1.234,5.</summary>
    Comma,
}
