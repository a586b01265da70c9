using System.Text;
using LeakLoc.Input;

namespace LeakLoc.Readings.Parsing;

/// <summary>One table of those that a user named: a text file, or a sheet of a workbook.</summary>
/// <param name="File">The file that holds it.</param>
internal sealed record TableSource(string File)
{
    /// <summary>The sheet's name, if its workbook has several; otherwise empty.</summary>
    public string Sheet { get; private init; } = "";

    /// <summary>Whether it only came with a folder or a workbook, and so may hold something else than was asked for.</summary>
    public bool IsOptional { get; private init; }

    /// <summary>What messages call it.</summary>
    public string Name => Sheet.Length == 0 ? File : $"{File}[{Sheet}]";

    /// <summary>The names that may say whose readings it holds: the sheet's, then the file's.</summary>
    public string[] Labels => [SheetLabel, Path.GetFileNameWithoutExtension(File), Path.GetFileName(File).Split('.')[0]];

    public bool IsSheet => SheetLabel.Length > 0;

    /// <summary>What the sheets of its workbook that hold no readings say of those that do; null if nothing.</summary>
    public TitleBlock? Cover { get; init; }

    /// <summary>What the user's layout says of it.</summary>
    public StatedLayout Stated { get; init; } = new([]);

    public DateTime DayZero { get; private init; } = Workbook.UsualDayZero;

    private string SheetLabel { get; init; } = "";

    private TableText? Text { get; init; }

    /// <summary>The tables in some files and folders. A folder stands for the files in it, in the order of their names.</summary>
    /// <param name="paths">The files and folders.</param>
    /// <param name="passedOver">Gains the folders within folders, and the documents among their files that are no workbooks.</param>
    /// <param name="cancellation">Stops the reading of workbooks.</param>
    public static List<TableSource> In(IEnumerable<string> paths, List<string> passedOver, CancellationToken cancellation)
    {
        var tables = new List<TableSource>();
        foreach (string path in paths)
        {
            if (!Directory.Exists(path))
            {
                tables.AddRange(InFile(path, TableText.MostBytes, cancellation));
                continue;
            }

            int before = tables.Count;
            foreach (string entry in Entries(path))
            {
                var found = Directory.Exists(entry) ? [] : InEntry(entry, cancellation);
                tables.AddRange(found.Select(table => table with { IsOptional = true }));
                passedOver.AddRange(found.Count == 0 ? [entry] : []);
            }

            if (tables.Count == before)
            {
                throw new InputException(path, 0, "The folder holds no files of readings.", "Name the folder that the exports lie in.");
            }
        }

        return tables;
    }

    /// <summary>A text file, or the sheets of a workbook that are not empty.</summary>
    /// <param name="path">The file.</param>
    /// <param name="maxBytes">The most that a workbook may hold once unpacked.</param>
    /// <param name="cancellation">Stops the reading of a workbook.</param>
    public static List<TableSource> InFile(string path, long maxBytes, CancellationToken cancellation)
    {
        if (!Workbook.IsOne(path))
        {
            return [new TableSource(path)];
        }

        var sheets = new List<TableSource>();
        long left = maxBytes;
        Workbook.Read(path, maxBytes, SensorUnits.IsUnit, (name, dayZero, rows) =>
        {
            var text = new TableText(path, rows.Select((cells, index) => (index + 1, cells)), maxBytes, cancellation);
            left -= text.Bytes <= left ? text.Bytes : throw TextFile.TooLarge(path, maxBytes);
            sheets.AddRange(text.IsEmpty ? [] : [new TableSource(path) { SheetLabel = name, DayZero = dayZero, Text = text }]);
        });
        return sheets.Count switch
        {
            0 => throw new InputException(path, 0, "The workbook is empty.", "Check that it is the right file, and unhide its sheets."),
            1 => sheets,
            _ => sheets.ConvertAll(sheet => sheet with { Sheet = sheet.SheetLabel, IsOptional = true }),
        };
    }

    /// <summary>The same table in another shape.</summary>
    public TableSource With(TableText text) => this with { Text = text };

    public CsvInput Open(Encoding? encoding, long maxBytes) => Text is not null ? CsvInput.Open(Name, Text)
        : CsvInput.Open(File, encoding, maxBytes, Stated.Separator is ' ' ? '\t' : Stated.Separator);

    private static List<TableSource> InEntry(string path, CancellationToken cancellation)
    {
        try
        {
            return InFile(path, TableText.MostBytes, cancellation);
        }
        catch (InputException error) when (error.IsOtherContent)
        {
            return [];
        }
    }

    // Without what file managers leave in a folder, and the lock that Excel puts beside an open workbook.
    private static string[] Entries(string folder)
    {
        try
        {
            var visible = new EnumerationOptions { IgnoreInaccessible = false };
            return [.. Directory.EnumerateFileSystemEntries(folder, "*", visible)
                .Where(path => Path.GetFileName(path) is not (['.', ..] or ['~', '$', ..] or "Thumbs.db" or "desktop.ini"))
                .Order(StringComparer.Ordinal)];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(folder, 0, $"The folder cannot be read: {error.Message}", "Check that you may read it.");
        }
    }
}
