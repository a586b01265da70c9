using System.Text;
using ICSharpCode.SharpZipLib;
using ICSharpCode.SharpZipLib.GZip;

namespace LeakLoc.Input;

/// <summary>Opens a user's text file, which may be gzipped.</summary>
internal static class TextFile
{
    private const int BufferSize = 1 << 16;

    /// <summary>A reader past the byte order mark. Its stream's position is that in the file, even if the file is gzipped.</summary>
    /// <param name="path">The file.</param>
    /// <param name="codePage">That of a file which is not Unicode; null for Windows-1252.</param>
    /// <param name="maxBytes">The most that the file may hold once unpacked.</param>
    /// <exception cref="InputException">The file is missing, unreadable, damaged or too large.</exception>
    public static StreamReader Open(string path, Encoding? codePage, long maxBytes)
    {
        try
        {
            var encoding = UnicodeOf(path, maxBytes)
                ?? (codePage is null or UTF8Encoding ? CodePagesEncodingProvider.Instance.GetEncoding(1252)! : codePage);
            return new StreamReader(OpenBytes(path), encoding, detectEncodingFromByteOrderMarks: true, BufferSize);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException or SharpZipBaseException)
        {
            var (problem, fix) = error switch
            {
                _ when Directory.Exists(path) => ("This is a folder, not a file.", "Name a file inside it."),
                FileNotFoundException or DirectoryNotFoundException or ArgumentException
                    => ("The file does not exist.", "Check its name and folder."),
                SharpZipBaseException or EndOfStreamException
                    => ("The file's packed data are damaged or end too early.", "Copy it again, and check that it is whole."),
                _ => ($"The file cannot be read: {error.Message}", "Check that it is whole and that you may read it."),
            };
            throw new InputException(path, 0, problem, fix);
        }
    }

    /// <summary>The error for a file that holds too much once unpacked.</summary>
    public static InputException TooLarge(string path, long maxBytes) =>
        new(path, 0, $"The file holds more than the limit of {Wording.Count(maxBytes >> 20, "megabyte")}.",
            "Check that it is the right file, or cut it down.");

    // The framework's GZipStream ends quietly where a file is cut short.
    private static Stream OpenBytes(string path)
    {
        var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, BufferSize, FileOptions.SequentialScan);
        if (!file.CanSeek)
        {
            file.Dispose();
            throw new InputException(path, 0, "This is a pipe or a device, not a file.", "Save its content to a file and name that.");
        }

        bool gzipped = file.ReadByte() == 0x1F && file.ReadByte() == 0x8B;
        file.Position = 0;
        return gzipped ? new GZipInputStream(file, BufferSize) : file;
    }

    // Excel saves CSV files in the code page, and databases UTF-16 without its mark. Null if the file is not Unicode.
    private static Encoding? UnicodeOf(string path, long maxBytes)
    {
        using var stream = OpenBytes(path);
        var (bytes, chars) = (new byte[BufferSize], new char[2 * BufferSize]);
        var strict = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false, throwOnInvalidBytes: true).GetDecoder();
        int read = stream.Read(bytes);
        var utf16 = read < 2 ? null : bytes is [> 0, 0, ..] ? Encoding.Unicode : bytes is [0, > 0, ..] ? Encoding.BigEndianUnicode : null;
        bool isUtf8 = true;
        for (long total = read; total <= maxBytes; total += read = stream.Read(bytes))
        {
            try
            {
                _ = isUtf8 ? strict.GetChars(bytes, 0, read, chars, 0, flush: read == 0) : 0;
            }
            catch (DecoderFallbackException)
            {
                isUtf8 = false;
            }

            if (read == 0)
            {
                return utf16 ?? (isUtf8 ? new UTF8Encoding(encoderShouldEmitUTF8Identifier: false) : null);
            }
        }

        throw TooLarge(path, maxBytes);
    }
}
