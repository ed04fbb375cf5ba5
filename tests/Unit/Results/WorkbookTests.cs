using System.Buffers.Binary;
using System.IO.Compression;
using System.Text;
using Mlmc;
using static Unit.Results.Reading;

namespace Unit.Results;

public class WorkbookTests
{
    private const string Results = "'scenario|'value\n1|1.234\n1|-2";

    [Fact]
    public void The_only_sheet_with_results_is_found() =>
        AssertHalves([1.234], [-2], Read(Workbook(("Notes", "'Seed|42"), ("Data", Results), ("Empty", ""))));

    [Fact]
    public void Two_sheets_with_results_need_the_flag()
    {
        var bytes = Workbook(("Base", Results), ("Stress", "'scenario|'value\n1|9"));
        Assert.Contains("'Base', 'Stress' all look like results. Choose one with --sheet", Refusal(bytes));
        Assert.Equal([9], Read(bytes, Long with { Sheet = "stress" }).First);
        Assert.Contains("--sheet may be 'Base', 'Stress'", Refusal(bytes, Long with { Sheet = "Other" }));
    }

    [Fact]
    public void Numbers_stored_as_text_keep_their_own_decimal_mark() =>
        AssertHalves([1.234, 1234.5], [-2, 0.5], Read(Workbook(("Data", Results + "\n2|'1.234,5\n2|0.5"))));

    [Theory]
    [InlineData("2|#N/A", "row 4, scenario '2': '#N/A'")]
    [InlineData("#REF!|#REF!", "row 4: column 1 has no scenario's name")]
    [InlineData("2|@45000", "row 4, scenario '2': '2023-03-15T00:00:00'")]
    [InlineData("2|'1,234\n2|5", "ambiguous")]
    public void A_cell_that_is_no_amount_is_refused(string row, string expected) =>
        Assert.Contains(expected, Refusal(Workbook(("Data", $"{Results}\n{row}"))));

    [Fact]
    public void A_workbook_that_unpacks_past_the_limit_is_refused_unopened()
    {
        var bytes = Workbook(("Data", Results));
        var unpackedSize = bytes.AsSpan().LastIndexOf("PK\u0001\u0002"u8) + 24;
        BinaryPrimitives.WriteInt32LittleEndian(bytes.AsSpan(unpackedSize), 600_000_000);
        Assert.Contains("limit of 512 MB", Refusal(bytes));
    }

    [Fact]
    public void A_damaged_workbook_is_refused_or_read_right()
    {
        var random = new Random(1);
        var sound = Workbook(("Notes", "'Seed|42"), ("Data", Results));
        Assert.Contains("not a sound xlsx workbook", Refusal(sound[..^30]));
        for (var trial = 0; trial < 300; trial++)
        {
            byte[] bytes = [.. sound];
            bytes[random.Next(bytes.Length)] ^= (byte)(1 << random.Next(8));
            var failure = Record.Exception(() => AssertHalves([1.234], [-2], Read(bytes)));
            Assert.True(failure is null or InvalidInputException, failure?.ToString());
        }
    }

    /// <summary>Cells are set apart by bars. Text starts with ', a date with @, and an error with #.</summary>
    private static byte[] Workbook(params (string Name, string Cells)[] sheets)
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
            var list = Each(name => $"<sheet name='{name}' sheetId='1' r:id='{name}'/>");
            var links = Each(name => $"<Relationship Id='{name}' Type='{Relations}/worksheet' Target='{name}.xml'/>")
                + $"<Relationship Id='s' Type='{Relations}/styles' Target='styles.xml'/>";
            Write("xl/workbook.xml", $"<workbook {Main} xmlns:r='{Relations}'><sheets>{list}</sheets></workbook>");
            Write("xl/_rels/workbook.xml.rels",
                $"<Relationships xmlns='{Schemas}package/2006/relationships'>{links}</Relationships>");
            Write("xl/styles.xml", $"<styleSheet {Main}><cellXfs><xf numFmtId='0'/><xf numFmtId='14'/></cellXfs></styleSheet>");
            foreach (var (name, cells) in sheets)
            {
                var rows = cells.Split('\n').Select(row => $"<row>{string.Concat(row.Split('|').Select(Cell))}</row>");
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
        ['#', ..] => $"<c t='e'><v>{cell}</v></c>",
        _ => $"<c><v>{cell}</v></c>",
    };
}
