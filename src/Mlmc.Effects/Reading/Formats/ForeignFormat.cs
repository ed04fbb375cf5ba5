using Mlmc.Reading.Cells;

namespace Mlmc.Reading.Formats;

/// <summary>Recognizes unsupported formats by their first bytes, and says how to convert each.</summary>
internal static class ForeignFormat
{
    private const string FromR = "In R, load it and save the results with write.csv.";

    /// <summary>The refusal of a file with these first bytes, or null if its format is not one of these.</summary>
    public static UnreadableException? Refusal(ReadOnlySpan<byte> head) =>
        Recognize(head) is var (name, wayOut) ? Refusal(name, wayOut) : null;

    /// <summary>The refusal of a zip file with these entries, or null if it may be a workbook.</summary>
    public static UnreadableException? Refusal(IReadOnlyList<string> entries) =>
        entries.Count == 0 || entries.Any(entry => entry.StartsWith("xl", StringComparison.OrdinalIgnoreCase)
            && entry.AsSpan(2) is ['/' or '\\', ..]) ? null
        : entries.All(entry => entry.EndsWith(".npy", StringComparison.Ordinal))
            ? Refusal("a NumPy .npz archive", "Unzip it and give one of its .npy files, or save the array with numpy.save.")
        : entries.Contains("content.xml") ? Refusal("an OpenDocument (.ods) file", "Save it as xlsx or CSV.")
        : Refusal($"a zip archive of {Excerpt.List(entries)}", "Unzip it, and give the file of results.");

    private static UnreadableException Refusal(string name, string wayOut) => new($"it is {name}, which isn't read. {wayOut}");

    private static (string Name, string WayOut)? Recognize(ReadOnlySpan<byte> head) => head switch
    {
        [0xD0, 0xCF, 0x11, 0xE0, ..] => ("an xls workbook, or one with a password", "Save it as plain xlsx or CSV."),
        [(byte)'B', (byte)'Z', (byte)'h', _, 0x31, 0x41, ..] => Packed("bzip2", "bzcat"),
        [0xFD, (byte)'7', (byte)'z', (byte)'X', (byte)'Z', ..] => Packed("xz", "xzcat"),
        [0x28, 0xB5, 0x2F, 0xFD, ..] => Packed("zstd", "zstdcat"),
        [0x04, 0x22, 0x4D, 0x18, ..] => Packed("lz4", "lz4cat"),
        [0x1F, 0x8B, ..] => ("compressed twice with gzip", "Unpack it once with gunzip."),
        [(byte)'7', (byte)'z', 0xBC, 0xAF, ..] => Archive("7z"),
        [0x80, >= 2 and <= 5, ..] => ("a Python pickle", "In Python, load it and save the results with to_csv or numpy.save."),
        [(byte)'X' or (byte)'B', (byte)'\n', 0 or 2 or 3, 0, 0, ..] => ("an R .rds file", FromR),
        [(byte)'R', (byte)'D', (byte)'X' or (byte)'A', (byte)'2' or (byte)'3', (byte)'\n', ..] => ("an R .RData file", FromR),
        [(byte)'C', (byte)'D', (byte)'F', 1 or 2 or 5, ..] => ("a NetCDF file", "Load it, and save the results as CSV or .npy."),
        _ when head.StartsWith("ARROW1"u8) || head.StartsWith("FEA1\0"u8) =>
            ("a Feather (Arrow) file", "Convert it, as with pandas.read_feather(FILE).to_parquet(NEW)."),
        _ when head.StartsWith("MATLAB "u8) && head[7..] is [_, (byte)'.', _, .. var rest] && rest.StartsWith(" MAT"u8) =>
            ("a MATLAB .mat file", "In MATLAB, save the results as CSV with writematrix."),
        [0x89, (byte)'H', (byte)'D', (byte)'F', ..] => ("an HDF5 file", "Load it, and save the results as CSV or .npy."),
        _ when head.StartsWith("SQLite format 3\0"u8) => ("an SQLite database", "Export the table with sqlite3 -header -csv."),
        _ when head.StartsWith("Rar!\x1A"u8) => Archive("rar"),
        _ when head.Length > 262 && head[256..].StartsWith("\0ustar"u8) => Archive("tar"),
        _ when head.StartsWith("%PDF-"u8) => ("a PDF document", "Export the results as CSV."),
        _ when head.StartsWith("<?xml"u8) => ("XML", "Export the results as CSV or xlsx."),
        [(byte)'{', (byte)'"', ..] or [(byte)'[', (byte)'{' or (byte)'[', ..] or [(byte)'{' or (byte)'[', (byte)'\n', ..] =>
            ("JSON", "Convert it, as with pandas.read_json(FILE).to_csv(NEW)."),
        _ => null,
    };

    private static (string, string) Packed(string method, string tool) =>
        ($"compressed with {method}", $"Unpack it, or pipe it through {tool} and give - as the file.");

    private static (string, string) Archive(string kind) => ($"a {kind} archive", "Unpack it, and give the file of results.");
}
