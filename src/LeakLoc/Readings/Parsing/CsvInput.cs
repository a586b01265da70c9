using System.Text;
using System.Text.RegularExpressions;
using CsvHelper;
using ICSharpCode.SharpZipLib;
using LeakLoc.Input;

namespace LeakLoc.Readings.Parsing;

/// <summary>One row of a table, as trimmed text and without its trailing empty cells.</summary>
internal sealed record TextRow(int Line, string[] Cells, bool IsComment)
{
    /// <summary>A cell; empty beyond either end of the row.</summary>
    public string this[int column] => column >= 0 && column < Cells.Length ? Cells[column] : "";
}

/// <summary>Streams the rows of a user's table, whatever its encoding and separator. Rows with nothing in them are passed over.</summary>
internal sealed partial class CsvInput : IDisposable
{
    private const int SampleRows = 400;
    private const int SampleLetters = 1 << 20;
    private const int LongestRow = 1 << 24;

    private readonly StreamReader _text;
    private readonly CsvReader _csv;
    private readonly TableText? _table;
    private readonly long _size;

    private CsvInput(string path, StreamReader text, TableText? table, char? separator)
    {
        (Path, _text, _table, _size) = (path, text, table, table?.Bytes ?? new FileInfo(path).Length);
        string head = ReadHead(text);
        if (table is null)
        {
            RefuseOtherFormats(path, head);
        }

        Separator = separator ?? Separators.Choose(head, each => Rows(head, each));
        Sample = Rows(head, Separator);
        _csv = CsvReader.Create(new Rejoined(head, text), Options(Separator, RefuseOpenQuote));
    }

    public string Path { get; }

    public char Separator { get; }

    /// <summary>The first few hundred rows, from which the layout is told. <see cref="Read"/> gives them again.</summary>
    public IReadOnlyList<TextRow> Sample { get; }

    public int Line => LineOf(_csv);

    public int Width => _csv.Current.FieldCount;

    /// <summary>The share of the file that has been read.</summary>
    public double Progress => _text.BaseStream.Position / Math.Max(1.0, _size);

    public bool IsComment => StartsComment(_csv);

    /// <summary>A cell of the current row as trimmed UTF-8; empty beyond either end of the row.</summary>
    public ReadOnlySpan<byte> this[int column] => (uint)column < (uint)Width ? _csv.GetSpan(column) : default;

    public static CsvInput Open(string path, Encoding? encoding, long maxBytes, char? separator = null)
    {
        var text = TextFile.Open(path, encoding, maxBytes);
        try
        {
            return new CsvInput(path, text, table: null, separator);
        }
        catch
        {
            text.Dispose();
            throw;
        }
    }

    public static CsvInput Open(string name, TableText table) => new(name, table.Open(), table, ',');

    public static string Text(ReadOnlySpan<byte> cell) => Clean(Encoding.UTF8.GetString(cell));

    /// <summary>A cell as a message may quote it: short, and on one line.</summary>
    public static string Quote(string cell) =>
        $"'{string.Concat(cell.Take(60).Select(letter => char.IsControl(letter) ? ' ' : letter))}{(cell.Length > 60 ? "..." : "")}'";

    public bool Read()
    {
        try
        {
            return ReadFilled(_csv);
        }
        catch (CsvFormatException error)
        {
            throw new InputException(
                Path, (int)error.LineNumber, "A row runs on for more than 16 megabytes.", "Check for a quotation mark that is not closed.");
        }
        catch (Exception error) when (error is IOException or SharpZipBaseException)
        {
            throw new InputException(Path, 0, $"The file cannot be read to its end: {error.Message}", "Check that it is whole.");
        }
    }

    /// <summary>Warns if the file was taken for Windows-1252 for want of an encoding, and looks garbled; otherwise null.</summary>
    public Warning? EncodingDoubt(Encoding? given)
    {
        bool isGuessed = given is null && _text.CurrentEncoding.IsSingleByte;
        var row = isGuessed ? Sample.FirstOrDefault(row => row.Cells.Any(Garbled().IsMatch)) : null;
        return row is null ? null : new Warning(
            $"The file is not UTF-8, and as Windows-1252 it has {Quote(row.Cells.First(Garbled().IsMatch))}. "
            + "If that is garbled, name the file's encoding with ReadingOptions.Encoding, or save it as UTF-8.",
            Path,
            row.Line);
    }

    public string Text(int column) => Text(this[column]);

    public TextRow Row() => ToRow(_csv);

    public InputException Error(string problem, string fix) => new(Path, Line, problem, fix);

    public void Dispose()
    {
        _csv.Dispose();
        _text.Dispose();
    }

    // No Western language has four accented letters in a row. The second form is an accent in UTF-8.
    [GeneratedRegex(@"[^\x00-\x7F]{4}|Ã[\xA0-\xBF]")]
    private static partial Regex Garbled();

    private static CsvReaderOptions Options(char separator, Action<CsvMalformedRecord>? onMalformed) => new()
    {
        Separator = separator,
        HasHeader = false,
        TrimWhitespace = true,
        TrimInsideQuotes = true,
        TrackLineNumbers = true,
        MaxRecordSize = LongestRow,
        OnMalformedRecord = onMalformed,
    };

    // Whole lines, so that the sample's last cell is not cut short.
    private static string ReadHead(StreamReader text)
    {
        var head = new StringBuilder();
        char[] block = new char[1 << 14];
        int lines = 0;
        for (int read; lines < SampleRows && head.Length < (lines < 8 ? LongestRow / 4 : SampleLetters) && (read = text.Read(block)) > 0;)
        {
            head.Append(block, 0, read);
            lines += Math.Max(block.AsSpan(0, read).Count('\n'), block.AsSpan(0, read).Count('\r'));
        }

        for (int letter, end = head.Length + SampleLetters; head.Length < end && (letter = text.Read()) >= 0;)
        {
            head.Append((char)letter);
            end = letter is '\n' or '\r' ? 0 : end;
        }

        return head.ToString();
    }

    private static void RefuseOtherFormats(string path, string head)
    {
        var text = head.AsSpan().TrimStart();
        bool markup = text is ['<', '?' or '!', ..] || text.StartsWith("<html", StringComparison.OrdinalIgnoreCase)
            || text.StartsWith("<table", StringComparison.OrdinalIgnoreCase);

        // A logger that lost power may pad its last block with zeros.
        if (markup || text.TrimEnd('\0').Contains('\0'))
        {
            throw new InputException(
                path, 0, markup ? "This is a web page or XML, not a table in plain text." : "This is not a text file.",
                "Open it and save it as CSV or .xlsx.", isOtherContent: true);
        }
    }

    private List<TextRow> Rows(string head, char separator)
    {
        using var csv = CsvReader.Create(Encoding.UTF8.GetBytes(head), Options(separator, null));
        var rows = new List<TextRow>();
        while (rows.Count < SampleRows && ReadFilled(csv))
        {
            rows.Add(ToRow(csv));
        }

        return rows;
    }

    private static bool ReadFilled(CsvReader csv)
    {
        while (csv.Read())
        {
            for (int column = 0; column < csv.Current.FieldCount; column++)
            {
                if (csv.GetSpan(column).ContainsAnyExcept((byte)0, (byte)0x1A))
                {
                    return true;
                }
            }
        }

        return false;
    }

    // "#1" may be an ID and "#N/A" a value.
    private static bool StartsComment(CsvReader csv) => csv.Current.RawRecord.TrimStart((byte)' ') switch
    {
        [(byte)'#', >= (byte)'0' and <= (byte)'9', ..] => false,
        [(byte)'#', ..] => csv.GetSpan(0) is not ([.., (byte)'!'] or [_, (byte)'N', (byte)'/', (byte)'A'])
            || csv.GetSpan(0).Contains((byte)' '),
        [(byte)'/', (byte)'/', ..] => true,
        _ => false,
    };

    private int LineOf(CsvReader csv) => _table?.SourceLine(csv.LineNumber) ?? (int)Math.Min(csv.LineNumber, int.MaxValue);

    private TextRow ToRow(CsvReader csv)
    {
        string[] cells = Array.ConvertAll(csv.Current.ToArray(), Clean);
        return new TextRow(LineOf(csv), cells[..(Array.FindLastIndex(cells, cell => cell.Length > 0) + 1)], StartsComment(csv));
    }

    // Joined files carry byte order marks in the middle, and ="007" is how exports keep a spreadsheet from changing an ID.
    private static string Clean(string cell)
    {
        cell = cell.Trim().Trim('\uFEFF', '\u200B', '\0', '\u001A');
        return CsvOutput.Unescape(cell is ['=', '"', .. var inner, '"'] ? inner : cell);
    }

    private void RefuseOpenQuote(CsvMalformedRecord record)
    {
        if (record.Reason == CsvMalformedReason.UnterminatedQuote || record.RawRecord.AsSpan().ContainsAny('\n', '\r'))
        {
            throw new InputException(
                Path, (int)record.LineNumber, "A quotation mark opens a cell and is not closed on this line.", "Close it or remove it.");
        }
    }

    /// <summary>The text that was taken for the sample, then the rest of the file.</summary>
    private sealed class Rejoined(string head, TextReader rest) : TextReader
    {
        private ReadOnlyMemory<char> _head = head.AsMemory();

        public override int Read(Span<char> buffer)
        {
            int count = Math.Min(buffer.Length, _head.Length);
            _head.Span[..count].CopyTo(buffer);
            _head = _head[count..];
            return count > 0 ? count : rest.Read(buffer);
        }

        public override int Read(char[] buffer, int index, int count) => Read(buffer.AsSpan(index, count));
    }
}
