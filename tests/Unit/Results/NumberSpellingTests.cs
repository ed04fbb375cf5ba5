using Mlmc;
using static Unit.Results.Reading;

namespace Unit.Results;

public class NumberSpellingTests
{
    [Theory]
    [InlineData("1,234.5", 1234.5)]
    [InlineData("1.234.567", 1234567)]
    [InlineData("12,34,567.5", 1234567.5)]
    [InlineData("1\u202F234,5", 1234.5)]
    [InlineData("1’234.567", 1234.567)]
    [InlineData("0,123", 0.123)]
    [InlineData("1234,567", 1234.567)]
    [InlineData("\u22121,5E+03", -1500)]
    [InlineData("($1,234.50)", -1234.5)]
    [InlineData("-€ 5", -5)]
    [InlineData("5,5- EUR", -5.5)]
    [InlineData("12.5 %", 0.125)]
    [InlineData("+.5", 0.5)]
    [InlineData("１２．５", 12.5)]
    public void A_spelling_gives_its_value(string text, double value) => Assert.Equal([value], Read(File(text)).First);

    [Theory]
    [InlineData("NaN")]
    [InlineData("-Infinity")]
    [InlineData("1e999")]
    [InlineData("1e101")]
    [InlineData("-")]
    [InlineData("--5")]
    [InlineData("(-5)")]
    [InlineData("1 2")]
    [InlineData("1,23,4")]
    [InlineData("01.02.2024")]
    [InlineData("2024-01-02")]
    [InlineData("5k")]
    [InlineData("1e")]
    [InlineData("1e-")]
    [InlineData(".")]
    [InlineData("-.")]
    [InlineData("1-2")]
    [InlineData("1.2.3")]
    [InlineData("1e5.")]
    public void What_is_no_number_is_refused(string text) =>
        Assert.Contains($"row 3, scenario 's1': '{text}'", Refusal(File("1.5", text)));

    [Theory]
    [InlineData("1,234", "2,5", 1.234)]
    [InlineData("1,234", "2.5", 1234)]
    [InlineData("1.234", "2,5", 1234)]
    [InlineData("1.234", "2.5", 1.234)]
    public void The_last_value_can_settle_the_mark(string doubtful, string telling, double value) =>
        Assert.Equal([value, 7, 2.5], Read(File(doubtful, "7", telling)).First);

    [Theory]
    [InlineData("1,234", 1234, 1.234)]
    [InlineData("1.234", 1.234, 1234)]
    public void An_unsettled_mark_needs_the_flag(string text, double withPoint, double withComma)
    {
        Assert.Matches("row 2, scenario 's0': .* is ambiguous.*--decimal point", Refusal(File(text, "7")));
        Assert.Equal([withPoint], Read(File(text), Long with { Decimal = DecimalMark.Point }).First);
        Assert.Equal([withComma], Read(File(text), Long with { Decimal = DecimalMark.Comma }).First);
    }

    [Fact]
    public void A_point_between_commas_is_a_decimal_point() => Assert.Equal([1.234], Read("scenario,value\na,1.234\n").First);

    [Theory]
    [InlineData("1.5", "2,5", "doesn't fit the decimal point of the other values")]
    [InlineData("1,5", "2.5", "doesn't fit the decimal comma of the other values")]
    [InlineData("$1", "€2", "is in €, but earlier values are in $")]
    public void Mixed_conventions_are_refused(string one, string other, string expected) =>
        Assert.Contains(expected, Refusal(File(one, other)));

    private static string File(params string[] values) =>
        "scenario;value\n" + string.Concat(values.Select((value, j) => $"s{j};{value}\n"));
}
