using System.IO.Compression;
using System.Text;

namespace Unit.Results;

/// <summary>Writes the smallest xlsx files.</summary>
internal static class Spreadsheet
{
    /// <summary>
    /// Cells are set apart by bars. Text starts with ', a date with @, an error with #, and a formula's stored result with =.
    /// A row that starts with ~ is hidden, and so is a sheet whose name starts with _.
    /// </summary>
    public static byte[] Workbook(params (string Name, string Cells)[] sheets) => Workbook("1", sheets);

    /// <summary>Excel marks a hidden row with 1, and LibreOffice with true.</summary>
    public static byte[] Workbook(string hidden, params (string Name, string Cells)[] sheets)
    {
        const string Schemas = "http://schemas.openxmlformats.org/", Main = $"xmlns='{Schemas}spreadsheetml/2006/main'";
        const string Relations = $"{Schemas}officeDocument/2006/relationships";
        var file = new MemoryStream();
        using (var zip = new ZipArchive(file, ZipArchiveMode.Create))
        {
            void Write(string path, string xml)
            {
                using var entry = zip.CreateEntry(path).Open();
                entry.Write(Encoding.UTF8.GetBytes(xml));
            }

            string Each(Func<string, string> element) => string.Concat(sheets.Select(sheet => element(sheet.Name)));
            var list = Each(name =>
                $"<sheet name='{name}' sheetId='1' r:id='{name}' state='{(name[0] == '_' ? "hidden" : "visible")}'/>");
            var links = Each(name => $"<Relationship Id='{name}' Type='{Relations}/worksheet' Target='{name}.xml'/>")
                + $"<Relationship Id='s' Type='{Relations}/styles' Target='styles.xml'/>";
            Write("xl/workbook.xml", $"<workbook {Main} xmlns:r='{Relations}'><sheets>{list}</sheets></workbook>");
            Write("xl/_rels/workbook.xml.rels",
                $"<Relationships xmlns='{Schemas}package/2006/relationships'>{links}</Relationships>");
            Write("xl/styles.xml", $"<styleSheet {Main}><cellXfs><xf numFmtId='0'/><xf numFmtId='14'/></cellXfs></styleSheet>");
            foreach (var (name, cells) in sheets)
            {
                var rows = cells.Split('\n').Select(row =>
                    $"<row hidden='{(row is ['~', ..] ? hidden : "0")}'>"
                    + $"{string.Concat(row.TrimStart('~').Split('|').Select(Cell))}</row>");
                Write($"xl/{name}.xml", $"<worksheet {Main}><sheetData>{string.Concat(rows)}</sheetData></worksheet>");
            }
        }

        return file.ToArray();
    }

    private static string Cell(string cell) => cell switch
    {
        "" => "<c/>",
        ['\'', .. var text] => $"<c t='inlineStr'><is><t>{text}</t></is></c>",
        ['@', .. var serial] => $"<c s='1'><v>{serial}</v></c>",
        ['=', .. var result] => $"<c><f>1+1</f><v>{result}</v></c>",
        ['#', ..] => $"<c t='e'><v>{cell}</v></c>",
        _ => $"<c><v>{cell}</v></c>",
    };
}
