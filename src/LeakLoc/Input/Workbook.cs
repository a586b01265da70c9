using System.IO.Compression;
using System.Text;
using System.Xml.Linq;
using ExcelDataReader;
using ExcelDataReader.Exceptions;

namespace LeakLoc.Input;

/// <summary>Reads the sheets of an Excel workbook as rows of text, with numbers and dates written the same in every locale.</summary>
internal static class Workbook
{
    // Excel leaves no trace of the empty cells in a sheet, so a small file can claim billions of them.
    private const long MostCells = 400_000_000;

    /// <summary>The date from which spreadsheets count days, unless a workbook says 1904.</summary>
    public static DateTime UsualDayZero => new(1899, 12, 30);

    /// <summary>Whether a file begins as .xlsx, .xlsb or .xls files do, whatever its name. False if it cannot be read.</summary>
    public static bool IsOne(string path) =>
        Signature(path) is [0x50, 0x4B, 3, 4] or [0xD0, 0xCF, 0x11, 0xE0] or [0x09, 0 or 2 or 4 or 8, 4 or 6 or 8 or 16, 0];

    /// <summary>Hands over each visible sheet's name, the date of its day 0, and its rows, which can be gone through once.</summary>
    /// <param name="path">The file.</param>
    /// <param name="maxBytes">The most that it may hold once unpacked.</param>
    /// <param name="isUnit">Tells a unit from other text that a cell's format shows after its number.</param>
    /// <param name="takeSheet">Takes one sheet.</param>
    /// <exception cref="InputException">The file is damaged, locked with a password, too large or no workbook.</exception>
    public static void Read(string path, long maxBytes, Predicate<string> isUnit, Action<string, DateTime, IEnumerable<string[]>> takeSheet)
    {
        // The reader looks up the code pages of old workbooks by number, which works only once they are registered.
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        try
        {
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
            var dayZero = LookInside(file, path, maxBytes);
            using var reader = ExcelReaderFactory.CreateReader(file);
            do
            {
                if (reader.VisibleState is not ("hidden" or "veryhidden"))
                {
                    takeSheet(reader.Name ?? "", dayZero, Rows(reader, path, isUnit, dayZero));
                }
            }
            while (reader.NextResult());
        }
        catch (InvalidPasswordException)
        {
            throw new InputException(path, 0, "The workbook is locked with a password.", "Save a copy without one.");
        }
        catch (Exception error) when (error is not (InputException or OperationCanceledException))
        {
            // A damaged workbook can fail anywhere in the reader, with any exception.
            throw new InputException(
                path, 0, "This is an archive, a damaged workbook or another kind of document, and cannot be read as .xlsx or .xls.",
                "Unpack it, or open it and save it as CSV or .xlsx.",
                isOtherContent: !Path.GetExtension(path).StartsWith(".xls", StringComparison.OrdinalIgnoreCase));
        }
    }

    private static byte[] Signature(string path)
    {
        try
        {
            // A pipe has no length, and would lose what was read from it.
            if (new FileInfo(path).Length == 0)
            {
                return [];
            }

            byte[] start = new byte[4];
            using var file = File.OpenHandle(path, share: FileShare.ReadWrite);
            return start[..RandomAccess.Read(file, start, 0)];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException or NotSupportedException)
        {
            return [];
        }
    }

    // Checks the size, and gives the day that bare numbers count from, which the reader keeps to itself.
    private static DateTime LookInside(FileStream file, string path, long maxBytes)
    {
        // The framework unpacks no entry beyond the size that the archive declares for it.
        using var archive = file.ReadByte() == 'P' ? new ZipArchive(file, ZipArchiveMode.Read, leaveOpen: true) : null;
        using var book = (archive?.Entries.Sum(entry => (double)entry.Length) ?? file.Length) <= maxBytes
            ? archive?.GetEntry("xl/workbook.xml")?.Open()
            : throw TextFile.TooLarge(path, maxBytes);
        bool is1904 = book is not null
            && XDocument.Load(book).Descendants().Attributes("date1904").Any(flag => flag.Value is "1" or "true");
        file.Position = 0;
        return is1904 ? new DateTime(1904, 1, 1) : UsualDayZero;
    }

    private static IEnumerable<string[]> Rows(IExcelDataReader reader, string path, Predicate<string> isUnit, DateTime dayZero)
    {
        if ((long)reader.RowCount * reader.FieldCount > MostCells)
        {
            throw new InputException(
                path,
                0,
                $"Sheet '{reader.Name}' spans more than the limit of {Wording.Count(MostCells, "cell")}.",
                "Delete the rows and columns beyond its table, or save it as CSV.");
        }

        var text = new CellText(isUnit);
        SwappedDates[] dates = [.. Enumerable.Range(0, reader.FieldCount).Select(_ => new SwappedDates())];
        var merged = (reader.MergeCells ?? []).ToLookup(range => range.FromRow + 1);
        var above = new (string Text, int LastRow)[reader.FieldCount];
        for (int row = 1; reader.Read(); row++)
        {
            string[] cells = new string[reader.FieldCount];
            bool holdsValues = false;
            for (int column = 0; column < cells.Length; column++)
            {
                // The reader does not know the built-in dates and times of East Asia, whose formats a workbook leaves out.
                object? value = reader.GetValue(column);
                value = value is double days and >= 0 && reader.GetNumberFormatIndex(column) is (>= 27 and <= 36) or (>= 50 and <= 58)
                    ? days < 1 ? TimeSpan.FromDays(days) : dayZero.AddDays(days)
                    : value;
                cells[column] = text.Of(value, value is double ? reader.GetNumberFormatString(column) : null);
                dates[column].See(value, row);
                holdsValues |= value is not (null or string);
            }

            // A cell that is merged with those below it speaks for their rows of values, but not for a second row of the header.
            merged[row].Where(range => range.FromColumn < cells.Length).ToList()
                .ForEach(range => above[range.FromColumn] = (cells[range.FromColumn], range.ToRow + 1));
            yield return holdsValues ? [.. cells.Zip(above, (cell, over) => row <= over.LastRow ? over.Text : cell)] : cells;
        }

        if (Array.Find(dates, column => column.AreShown) is { Example: var (line, date) })
        {
            throw new InputException(
                $"{path}[{reader.Name}]",
                line,
                $"'{date}' is text, while the dates up to the 12th are date cells. A spreadsheet has probably swapped their day and month.",
                "Give the original export instead, or import it again with the right order of day and month.");
        }
    }
}
