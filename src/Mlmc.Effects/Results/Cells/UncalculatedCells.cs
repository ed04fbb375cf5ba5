using System.Globalization;
using System.IO.Compression;
using System.Xml;
using System.Xml.Linq;

namespace Mlmc.Results.Cells;

/// <summary>The formulas of a sheet that no spreadsheet has calculated. ExcelDataReader shows only their stand-ins.</summary>
/// <remarks>
/// A library that writes formulas stores 0 or nothing as their result, and asks for a full calculation on loading. A spreadsheet
/// removes that request when it saves. A column with any other result was given its results by the writer.
/// </remarks>
internal sealed class UncalculatedCells
{
    private readonly Dictionary<int, List<long>> rowsByColumn = [];

    public static UncalculatedCells In(ZipArchive archive, string sheet, CancellationToken cancellation)
    {
        var cells = new UncalculatedCells();
        if (AwaitingCalculation(archive, sheet) is { } entry)
        {
            using var content = entry.Open();
            using var xml = XmlReader.Create(content);
            cells.Scan(xml, cancellation);
        }

        return cells;
    }

    public bool Contains(long row, int column) => rowsByColumn.TryGetValue(column, out var rows) && rows.BinarySearch(row) >= 0;

    private static ZipArchiveEntry? AwaitingCalculation(ZipArchive archive, string sheet)
    {
        var book = Elements(archive, "xl/workbook.xml");
        if (book.Find(element => element.Name.LocalName == "calcPr") is { } settings
            && Attribute(settings, "fullCalcOnLoad") is not ("1" or "true") && Attribute(settings, "calcCompleted") != "0")
        {
            return null;
        }

        var id = Attribute(book.Find(element => element.Name.LocalName == "sheet" && Attribute(element, "name") == sheet), "id");
        var link = Elements(archive, "xl/_rels/workbook.xml.rels").Find(element => id != null && Attribute(element, "Id") == id);
        return Attribute(link, "Target") is { } target
            ? archive.GetEntry(target is ['/', .. var path] ? path : $"xl/{target}")
            : null;
    }

    private static List<XElement> Elements(ZipArchive archive, string path)
    {
        using var content = archive.GetEntry(path)?.Open();
        if (content is null)
            return [];
        using var xml = XmlReader.Create(content, new() { MaxCharactersInDocument = 50_000_000 });
        return [.. XDocument.Load(xml).Descendants()];
    }

    private static string? Attribute(XElement? element, string name) =>
        element?.Attributes().FirstOrDefault(attribute => attribute.Name.LocalName == name)?.Value;

    private void Scan(XmlReader xml, CancellationToken cancellation)
    {
        HashSet<int> withResults = [];
        var (row, column, isFormula, element) = (0L, -1, false, "");
        while (xml.Read())
        {
            if (xml.NodeType == XmlNodeType.Text && element == "v" && isFormula && xml.Value != "0")
                withResults.Add(column);
            if (xml.NodeType != XmlNodeType.Element)
                continue;

            element = xml.LocalName;
            if (element == "row")
            {
                cancellation.ThrowIfCancellationRequested();
                (row, column) = (xml["r"] is { } number ? long.Parse(number, CultureInfo.InvariantCulture) : row + 1, -1);
            }
            else if (element == "c")
            {
                column = xml["r"]?.TakeWhile(char.IsAsciiLetter).Aggregate(0, (sum, letter) => (26 * sum) + (letter & 31)) - 1
                    ?? column + 1;
                isFormula = false;
            }
            else if (element == "f" && xml.Depth == 4 && column >= 0)
            {
                isFormula = true;
                rowsByColumn.TryAdd(column, []);
                rowsByColumn[column].Add(row);
            }
        }

        foreach (var calculated in withResults)
            rowsByColumn.Remove(calculated);
    }
}
