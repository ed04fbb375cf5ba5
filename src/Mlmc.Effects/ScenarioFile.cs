using Mlmc.Results;
using Mlmc.Results.Bytes;
using Mlmc.Results.Cells;
using Mlmc.Results.Columns;

namespace Mlmc;

/// <summary>Reads a <see cref="ScenarioTable"/> from text, an xlsx workbook or a .npy array, with or without gzip.</summary>
public static class ScenarioFile
{
    /// <summary>A row is a scenario: its name, if there is a <c>scenario</c> column, and its factors.</summary>
    /// <param name="path">The file.</param>
    /// <param name="proxyColumn">The header of your own approximation of the loss, if there is one. It is no factor.</param>
    /// <param name="sheet">The workbook's sheet. The default is the only visible one that holds numbers.</param>
    /// <param name="mark">The decimal mark. By default the values decide.</param>
    /// <param name="cancellation">Stops the reading.</param>
    /// <exception cref="InvalidInputException">It can't be read, has weights or a missing value, or is too large or too
    /// small.</exception>
    public static ScenarioTable Read(
        string path, string? proxyColumn = null, string? sheet = null, DecimalMark? mark = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(path);
        Checks.Demand([.. Checks.Defined("decimal", mark ?? default)]);
        using var stream = InputFile.Open(path);
        CellOptions options = new(sheet, mark, top => top.Count(FactorLayout.HoldsFactors) > top.Count / 2);
        var (table, checksum) = FileChecksum.Reading(stream, input =>
            TableFile.Read(input, path, options, file => ScenarioTableReader.Read(file, path, proxyColumn, mark), cancellation));
        return new(table) { Sha256 = checksum };
    }
}
