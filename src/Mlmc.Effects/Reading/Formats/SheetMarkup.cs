using System.Globalization;
using System.IO.Compression;
using System.Xml;
using System.Xml.Linq;

namespace Mlmc.Reading.Formats;

/// <summary>
/// What a sheet's XML says and ExcelDataReader doesn't: LibreOffice's hidden rows, and formulas with no result.
/// </summary>
/// <remarks>
/// A library that writes formulas stores 0 or nothing as their result. It then asks for a full calculation on loading, or leaves
/// the workbook in manual mode. A column with any other result was given its results by the writer.
/// </remarks>
internal sealed class SheetMarkup
{
    private readonly HashSet<int> hiddenRows = [];
    private readonly Dictionary<int, List<int>> uncalculatedRows = [];

    public static SheetMarkup None { get; } = new();

    public static SheetMarkup Of(ZipArchive archive, string sheet)
    {
        var book = Elements(archive, "xl/workbook.xml");
        var settings = book.Find(element => element.Name.LocalName == "calcPr");
        var mayAwaitCalculation = settings is null || Attribute(settings, "fullCalcOnLoad") is "1" or "true"
            || Attribute(settings, "calcCompleted") is "0" or "false" || Attribute(settings, "calcMode") is "manual";
        var id = Attribute(book.Find(element => element.Name.LocalName == "sheet" && Attribute(element, "name") == sheet), "id");
        var link = Elements(archive, "xl/_rels/workbook.xml.rels").Find(element => id != null && Attribute(element, "Id") == id);
        if (Attribute(link, "Target") is not { } target || archive.GetEntry(target is ['/', .. var path] ? path : $"xl/{target}")
            is not { } entry)
        {
            return None;
        }

        using var content = entry.Open();
        using var xml = XmlReader.Create(content);
        var markup = new SheetMarkup();
        markup.Scan(xml, mayAwaitCalculation);
        return markup;
    }

    public bool IsHidden(int row) => hiddenRows.Contains(row);

    public bool IsUncalculated(int row, int column) => uncalculatedRows.GetValueOrDefault(column)?.BinarySearch(row) >= 0;

    private static List<XElement> Elements(ZipArchive archive, string path)
    {
        using var content = archive.GetEntry(path)?.Open();
        if (content is null) return [];
        using var xml = XmlReader.Create(content, new() { MaxCharactersInDocument = 50_000_000 });
        return [.. XDocument.Load(xml).Descendants()];
    }

    private static string? Attribute(XElement? element, string name) =>
        element?.Attributes().FirstOrDefault(attribute => attribute.Name.LocalName == name)?.Value;

    private void Scan(XmlReader xml, bool mayAwaitCalculation)
    {
        HashSet<int> withResults = [];
        var (row, column, isFormula, element) = (0, -1, false, "");
        while (xml.Read())
        {
            if (xml.NodeType == XmlNodeType.Text && element == "v" && isFormula && xml.Value != "0") withResults.Add(column);
            if (xml.NodeType != XmlNodeType.Element) continue;
            element = xml.LocalName;
            if (element == "row")
            {
                (row, column) = (xml["r"] is { } number ? int.Parse(number, CultureInfo.InvariantCulture) : row + 1, -1);
                if (xml["hidden"] is "1" or "true") hiddenRows.Add(row);
            }
            else if (element == "c")
            {
                column = xml["r"]?.TakeWhile(char.IsAsciiLetter).Aggregate(0, (sum, letter) => (26 * sum) + (letter & 31)) - 1
                    ?? column + 1;
                isFormula = false;
            }
            else if (element == "f" && xml.Depth == 4 && mayAwaitCalculation)
            {
                isFormula = true;
                uncalculatedRows.TryAdd(column, []);
                uncalculatedRows[column].Add(row);
            }
        }

        foreach (var calculated in withResults) uncalculatedRows.Remove(calculated);
    }
}
