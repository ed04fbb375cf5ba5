using System.Diagnostics;
using System.IO.Compression;
using System.Text;
using static Unit.Results.Reading;

namespace Unit.Results;

/// <summary>What the bytes are: compressed, an array, a format that isn't read, or not there at all.</summary>
public class FormatTests
{
    [Theory]
    [InlineData("MATLAB 5.0 MAT-file", "MATLAB")]
    [InlineData("\u0089HDF\r\n", "HDF5")]
    [InlineData("ARROW1\0\0", "Feather")]
    [InlineData("X\n\0\0\0\u0003", ".rds")]
    [InlineData("RDX3\nX\n", ".RData")]
    [InlineData("\u0080\u0005\u0095", "pickle")]
    [InlineData("BZh91AY&SY", "bzcat")]
    [InlineData("\u00FD7zXZ\0", "xzcat")]
    [InlineData("(\u00B5/\u00FD", "zstdcat")]
    public void A_foreign_format_is_named_even_inside_gzip(string opening, string name)
    {
        var bytes = Encoding.Latin1.GetBytes(opening);
        Assert.All([Refusal(bytes), Refusal(Gzip(bytes))], message =>
        {
            Assert.Contains(name, message);
            Assert.DoesNotContain("damaged", message);
        });
    }

    [Theory]
    [InlineData("arr_0.npy", ".npz")]
    [InlineData("runs.csv", "a zip archive of 'runs.csv'")]
    [InlineData("content.xml", ".ods")]
    public void A_zip_file_is_named_by_what_it_holds(string entry, string name)
    {
        var file = new MemoryStream();
        using (var zip = new ZipArchive(file, ZipArchiveMode.Create))
            zip.CreateEntry(entry);
        Assert.Contains(name, Refusal(file.ToArray()));
    }

    [Fact]
    public void Joined_gzip_files_are_read_to_the_end_whatever_their_length()
    {
        // The content ends at each place around the end of the reader's first chunk.
        foreach (var padding in Enumerable.Range(65_490, 50))
        {
            var start = Encoding.UTF8.GetBytes($"scenario,value\n1,{new string(' ', padding)}2\n");
            AssertHalves([2], [35], Read([.. Gzip(start), .. Gzip("1,35\n"u8.ToArray())]));
        }
    }

    [Fact]
    public void Gzip_that_swells_past_the_limit_is_refused()
    {
        var member = Gzip(Encoding.UTF8.GetBytes(new string(' ', 999_999) + "\n"));
        byte[] bytes = [.. Gzip("scenario,value\n1,2\n"u8.ToArray()), .. Enumerable.Repeat(member, 5000).SelectMany(one => one)];
        Assert.Contains("limit for gzip", Refusal(bytes));
    }

    [Theory]
    [InlineData("'<f8'", "(2, 2, 2)", 64, "3 axes")]
    [InlineData("'|O'", "(2,)", 16, "not plain numbers")]
    [InlineData("'<c16'", "(2,)", 32, "not plain numbers")]
    [InlineData("'<f8'", "(2, 2)", 31, "cut short")]
    [InlineData("'<f8'", "(999999999999, 2)", 32, "limit of 2 GB")]
    [InlineData("'<f8'", "(2, 2)", 33, "more follows")]
    [InlineData("'<f8'", "(0, 2)", 0, "empty")]
    public void An_array_that_is_no_matrix_of_numbers_is_refused(string type, string shape, int bytes, string expected) =>
        Assert.Contains(expected, Refusal(Npy(type, shape, new byte[bytes]), Wide));

    [Fact]
    public void Records_may_have_thousands_of_fields()
    {
        var fields = string.Concat(Enumerable.Range(1, 5000).Select(path => $"('path_{path}', '|u1'), "));
        var header = Encoding.ASCII.GetBytes($"{{'descr': [{fields}], 'fortran_order': False, 'shape': (1,), }}\n");
        byte[] bytes =
            [0x93, .. "NUMPY"u8, 2, 0, .. BitConverter.GetBytes(header.Length), .. header, .. Enumerable.Repeat((byte)7, 5000)];
        Assert.Equal((5000, 7), (Read(bytes, Wide).Paths, Read(bytes, Wide).First[0]));
    }

    [Fact]
    public void Small_signed_integers_keep_their_sign() => AssertHalves(
        [-2], [258], Read(Npy("'>i2'", "(1, 2)", [0xFF, 0xFE, 1, 2]), Wide with { ScenarioColumn = "none" }));

    [Theory]
    [InlineData("loss\nabout 3.5\n1.5\n2.5\n", "row 2: 'about 3.5'")]
    [InlineData("loss\nrun failed\n1.5\n2.5\n", "row 2: 'run failed'")]
    [InlineData("loss\n\"\"\n1.5\n2.5\n", "row 2")]
    [InlineData("NaN\n1.5\n2.5\n", "row 1: 'NaN'")]
    [InlineData("loss\n1.5\n2.5\n\"\"\n", "row 4")]
    [InlineData("scenario path value sd\n1 1 2.5 0.1\n1 2 0.2\n2 1 3.5 0.1\n", "row 3, scenario '1': the row has 3 cells")]
    [InlineData("scenario,value\n1,12,5\n2,13,7\n3,11,2\n", "the row has 3 cells")]
    public void Loose_text_loses_no_value_in_silence(string text, string expected) => Assert.Contains(expected, Refusal(text));

    [Theory]
    [InlineData("Night run\n\"\"\nloss\n")]
    [InlineData("Results\nLoss 2025\n")]
    [InlineData("loss\nEUR\n")]
    public void Bare_values_may_have_titles(string top) => Assert.Equal([1.5, 2.5], Read($"{top}1.5\n2.5\n").First);

    [Fact]
    public async Task Closed_standard_input_is_refused()
    {
        var command = Path.Combine(AppContext.BaseDirectory, "mlmc.dll");
        var start = OperatingSystem.IsWindows()
            ? new ProcessStartInfo("cmd", ["/c", "dotnet", command, "estimate", "-", "--values", "losses", "<NUL"])
            : new ProcessStartInfo("sh", ["-c", "exec dotnet \"$0\" estimate - --values losses <&-", command]);
        start.RedirectStandardError = true;
        using var process = Process.Start(start);
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        using var stop = patience.Token.Register(process.Kill);
        Assert.Contains("standard input", await process.StandardError.ReadToEndAsync());
        await process.WaitForExitAsync();
        Assert.Equal(2, process.ExitCode);
    }

    private static byte[] Npy(string type, string shape, byte[] data)
    {
        var header = Encoding.ASCII.GetBytes($"{{'descr': {type}, 'fortran_order': False, 'shape': {shape}, }}\n");
        return [0x93, .. "NUMPY"u8, 1, 0, (byte)header.Length, 0, .. header, .. data];
    }

    private static byte[] Gzip(byte[] bytes)
    {
        var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
            gzip.Write(bytes);
        return packed.ToArray();
    }
}
