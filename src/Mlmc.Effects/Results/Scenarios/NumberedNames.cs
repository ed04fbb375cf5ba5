using System.Globalization;

namespace Mlmc.Results.Scenarios;

/// <summary>The series that a file's first name belongs to, such as 17, s17 or S0017. A member is known by its number.</summary>
internal sealed class NumberedNames
{
    /// <summary>Numbers index a table, which this keeps within 64 MB.</summary>
    public const int Limit = 1 << 24;

    private const int MostDigits = 18;

    private readonly string prefix;
    private readonly int padding;

    public NumberedNames(ReadOnlySpan<char> first)
    {
        prefix = first[..(first.LastIndexOfAnyExceptInRange('0', '9') + 1)].ToString();
        padding = first[prefix.Length..] is ['0', ..] digits ? digits.Length : 1;
    }

    /// <summary>The name's number, or -1 if it isn't a member.</summary>
    public int NumberOf(ReadOnlySpan<char> name)
    {
        var length = name.Length - prefix.Length;
        if (length < padding || length > MostDigits || (prefix.Length > 0 && !name.StartsWith(prefix)))
            return -1;
        if (length > padding && name[prefix.Length] == '0')
            return -1;

        var number = 0L;
        foreach (var digit in name[prefix.Length..])
        {
            if (!char.IsAsciiDigit(digit))
                return -1;
            number = (10 * number) + (digit - '0');
        }

        return number < Limit ? (int)number : -1;
    }

    public string NameOf(int number) => prefix + number.ToString(CultureInfo.InvariantCulture).PadLeft(padding, '0');
}
