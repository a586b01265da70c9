using System.Globalization;
using System.IO.Compression;
using System.Text;
using System.Xml.Linq;

namespace LeakLoc.Tests.Readings;

/// <summary>Writes the smallest workbooks that the file formats allow.</summary>
internal static class Workbooks
{
    private const string Relationships = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

    private static readonly XNamespace Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
    private static readonly XNamespace Package = "http://schemas.openxmlformats.org/package/2006/relationships";

    // The built-in formats of ECMA-376, 18.8.30: general, date and time, h:mm, and percent. The last is the workbook's own.
    private static readonly int[] Formats = [0, 22, 20, 9, 164];

    /// <summary>An .xlsx file. A cell is text, a number, a date, a time, a decimal shown in percent, a float shown in cm, or null.</summary>
    public static byte[] Xlsx(params (string Name, object?[][] Rows)[] sheets) => Zip(Parts(sheets));

    /// <summary>The files within an .xlsx file.</summary>
    public static Dictionary<string, string> Parts(params (string Name, object?[][] Rows)[] sheets)
    {
        var parts = sheets.Index().ToDictionary(sheet => $"xl/worksheets/sheet{sheet.Index + 1}.xml", sheet => Sheet(sheet.Item.Rows));
        var listed = sheets.Select((sheet, index) => new XElement(
            Main + "sheet",
            new XAttribute("name", sheet.Name),
            new XAttribute("sheetId", index + 1),
            new XAttribute(XName.Get("id", Relationships), $"rId{index + 1}")));
        parts["xl/workbook.xml"] = new XElement(Main + "workbook", new XElement(Main + "sheets", listed)).ToString();
        parts["xl/styles.xml"] = new XElement(
            Main + "styleSheet",
            new XElement(Main + "numFmts", Format("numFmt", Formats[^1], new XAttribute("formatCode", "0.0 \"cm\""))),
            new XElement(Main + "cellXfs", Formats.Select(id => Format("xf", id, new XAttribute("applyNumberFormat", 1))))).ToString();
        parts["xl/_rels/workbook.xml.rels"] = new XElement(
            Package + "Relationships",
            sheets.Select((_, index) => Relationship($"rId{index + 1}", "worksheet", $"worksheets/sheet{index + 1}.xml")),
            Relationship("rId0", "styles", "styles.xml")).ToString();
        return parts;
    }

    public static byte[] Zip(Dictionary<string, string> parts)
    {
        using var bytes = new MemoryStream();
        using (var archive = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            foreach (var (name, text) in parts)
            {
                var entry = archive.CreateEntry(name);
                entry.LastWriteTime = new DateTimeOffset(2024, 1, 1, 0, 0, 0, TimeSpan.Zero);
                using var writer = new StreamWriter(entry.Open());
                writer.Write(text);
            }
        }

        return bytes.ToArray();
    }

    /// <summary>An .xls file of text and numbers, as a BIFF2 stream: BOF, DIMENSIONS, a LABEL or NUMBER for each cell, EOF.</summary>
    public static byte[] Xls(params object[][] rows)
    {
        static byte[] Short(int value) => BitConverter.GetBytes((ushort)value);
        static byte[] Record(int type, byte[] body) => [.. Short(type), .. Short(body.Length), .. body];

        var cells = rows.SelectMany((row, r) => row.Select((cell, c) => cell is string text
            ? Record(4, [.. Short(r), .. Short(c), 0, 0, 0, (byte)text.Length, .. Encoding.ASCII.GetBytes(text)])
            : Record(3, [.. Short(r), .. Short(c), 0, 0, 0, .. BitConverter.GetBytes((double)cell)])));
        return
        [
            .. Record(9, [2, 0, 0x10, 0]),
            .. Record(0, [0, 0, .. Short(rows.Length), 0, 0, .. Short(rows.Max(row => row.Length))]),
            .. cells.SelectMany(record => record),
            .. Record(10, []),
        ];
    }

    private static XElement Format(string name, int id, XAttribute more) => new(Main + name, new XAttribute("numFmtId", id), more);

    private static XElement Relationship(string id, string type, string target) => new(
        Package + "Relationship",
        new XAttribute("Id", id),
        new XAttribute("Type", $"{Relationships}/{type}"),
        new XAttribute("Target", target));

    private static string Sheet(object?[][] rows) =>
        new XElement(Main + "worksheet", new XElement(Main + "sheetData", rows.Select(Row))).ToString();

    private static XElement Row(object?[] cells, int index) => new(
        Main + "row", new XAttribute("r", index + 1), cells.Select((cell, column) => Cell(cell, $"{(char)('A' + column)}{index + 1}")));

    private static XElement? Cell(object? cell, string place)
    {
        XElement Number(double value, int style) => new(
            Main + "c", new XAttribute("r", place), new XAttribute("s", style), new XElement(Main + "v", value));

        return cell switch
        {
            null => null,
            string text => new XElement(
                Main + "c",
                new XAttribute("r", place),
                new XAttribute("t", "inlineStr"),
                new XElement(Main + "is", new XElement(Main + "t", text))),
            DateTime date => Number(date.ToOADate(), 1),
            TimeSpan time => Number(time.TotalDays, 2),
            decimal share => Number((double)share, 3),
            float length => Number(length, 4),
            _ => Number(Convert.ToDouble(cell, CultureInfo.InvariantCulture), 0),
        };
    }
}
