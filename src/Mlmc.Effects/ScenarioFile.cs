using System.Diagnostics.CodeAnalysis;
using Mlmc.Reading;
using Mlmc.Reading.Formats;

namespace Mlmc;

/// <summary>Reads a <see cref="ScenarioTable"/> from text, a workbook, Parquet or a .npy array, with or without gzip.</summary>
public static class ScenarioFile
{
    /// <summary>
    /// Reads a scenario table from a file. Each row is a scenario: its name, if it has one, its factors, and any labels or dates.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <param name="proxyColumn">
    /// The header of a column with your own approximation of the loss. That column is not used as a factor.
    /// </param>
    /// <param name="sheet">The workbook's sheet. The default is the only visible one that holds numbers.</param>
    /// <param name="mark">The decimal mark. By default the values decide.</param>
    /// <param name="cancellation">Stops the reading.</param>
    /// <exception cref="InvalidInputException">The file can't be read, or the table is too large or too small.</exception>
    [SuppressMessage("ApiDesign", "RS0026", Justification = "The second arguments differ in type.")]
    public static ScenarioTable Read(
        string path, string? proxyColumn = null, string? sheet = null, DecimalMark? mark = null,
        CancellationToken cancellation = default) =>
        Read(path, new TableFormat { ProxyColumn = proxyColumn, Sheet = sheet, Decimal = mark }, cancellation);

    /// <summary>Reads a scenario table from a file, with any of the settings that the command offers.</summary>
    /// <exception cref="InvalidInputException">The file can't be read, or the table is too large or too small.</exception>
    [SuppressMessage("ApiDesign", "RS0026", Justification = "The second arguments differ in type.")]
    public static ScenarioTable Read(string path, TableFormat format, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(path);
        ArgumentNullException.ThrowIfNull(format);
        using var stream = InputFile.Open(path);
        var (table, checksum) = FileChecksum.Reading(stream, input => TableReader.Read(input, path, format, cancellation));
        return table.WithChecksum(checksum);
    }
}
