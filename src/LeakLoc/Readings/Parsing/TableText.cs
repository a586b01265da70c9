using System.Text;
using CsvHelper;
using LeakLoc.Input;

namespace LeakLoc.Readings.Parsing;

/// <summary>A table that is no text file, such as a sheet, written out as CSV in memory so that it is read as files are.</summary>
internal sealed class TableText
{
    /// <summary>The most that such a table may hold, and so a workbook once unpacked.</summary>
    public const long MostBytes = 1 << 30;

    private readonly ArraySegment<byte> _bytes;
    private readonly List<int> _lines = [];

    /// <param name="path">What messages call the table.</param>
    /// <param name="rows">Each with the line or row that it came from.</param>
    /// <param name="maxBytes">The most that the text may take.</param>
    /// <param name="cancellation">Stops the writing.</param>
    public TableText(string path, IEnumerable<(int Line, string[] Cells)> rows, long maxBytes, CancellationToken cancellation)
    {
        var bytes = new MemoryStream();
        using (var writer = new StreamWriter(bytes, leaveOpen: true))
        using (var csv = CsvWriter.Create(writer, new CsvWriterOptions { NewLine = "\n", ValidateFieldCount = false }, leaveOpen: true))
        {
            foreach (var (line, cells) in rows.Where(row => !Array.TrueForAll(row.Cells, string.IsNullOrWhiteSpace)))
            {
                cancellation.ThrowIfCancellationRequested();
                foreach (string cell in cells)
                {
                    string text = bytes.Length <= maxBytes ? cell.ReplaceLineEndings(" ") : throw TextFile.TooLarge(path, maxBytes);
                    csv.WriteField(text, CsvQuoting.WhenNeeded);
                }

                csv.EndRecord();
                _lines.Add(line);
            }
        }

        _bytes = new ArraySegment<byte>(bytes.GetBuffer(), 0, (int)bytes.Length);
    }

    public long Bytes => _bytes.Count;

    public bool IsEmpty => _lines.Count == 0;

    /// <summary>The line or row that a line of the text, counted from 1, came from.</summary>
    public int SourceLine(long line) => _lines[(int)Math.Clamp(line - 1, 0, _lines.Count - 1)];

    public StreamReader Open() => new(new MemoryStream(_bytes.Array!, 0, _bytes.Count, writable: false), Encoding.UTF8);
}
