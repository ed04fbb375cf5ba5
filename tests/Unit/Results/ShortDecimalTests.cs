using System.Globalization;
using Mlmc.Results.Cells;

namespace Unit.Results;

public sealed class ShortDecimalTests
{
    [Fact]
    public void Every_length_and_place_of_the_mark_is_rounded_correctly()
    {
        var random = new Random(1);
        for (var trial = 0; trial < 100_000; trial++)
        {
            var digits = random.GetString("0123456789", random.Next(1, 15));
            var text = (trial % 2 == 0 ? "-" : "") + digits.Insert(random.Next(1, digits.Length + 1), ".");
            Assert.True(ShortDecimal.TryParse(text, '.', out var value));
            var expected = double.Parse(text, CultureInfo.InvariantCulture);
            Assert.Equal(BitConverter.DoubleToInt64Bits(expected), BitConverter.DoubleToInt64Bits(value));
        }
    }

    [Theory]
    [InlineData("")]
    [InlineData("-")]
    [InlineData(".")]
    [InlineData("--1")]
    [InlineData("1.2.3")]
    [InlineData("1,5")]
    [InlineData("1e5")]
    [InlineData("9007199254740993")]
    public void Anything_else_is_left_to_the_general_parser(string text) => Assert.False(ShortDecimal.TryParse(text, '.', out _));
}
