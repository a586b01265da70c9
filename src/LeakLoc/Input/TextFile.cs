using System.IO.Compression;
using System.Text;
using System.Text.Unicode;

namespace LeakLoc.Input;

/// <summary>Opens a user's text file, whatever its encoding and whether or not it is gzipped.</summary>
internal static class TextFile
{
    private const int BufferSize = 1 << 16;

    // The ISO 2022 encodings shift between alphabets with it, and use no byte that UTF-8 would refuse.
    private const byte Escape = 0x1B;

    /// <summary>A reader past the byte order mark.</summary>
    /// <param name="path">The file.</param>
    /// <param name="encoding">That of a file which is neither UTF-8 nor UTF-16, as its content shows; null for Windows-1252.</param>
    /// <param name="maxBytes">The most that the file may hold once unpacked.</param>
    /// <exception cref="InputException">The file is missing, unreadable, damaged or too large.</exception>
    public static StreamReader Open(string path, Encoding? encoding, long maxBytes)
    {
        try
        {
            using var probe = OpenBytes(path, maxBytes);
            var detected = Scan(probe, path, maxBytes, encoding);
            return new StreamReader(OpenBytes(path, maxBytes), detected, detectEncodingFromByteOrderMarks: true, BufferSize);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException or ArgumentException)
        {
            throw new InputException(path, 0, "The file does not exist.", "Check its name and folder.");
        }
        catch (InvalidDataException)
        {
            throw new InputException(
                path, 0, "The file's packed data are damaged or end too early.", "Copy it again, and check that it is whole.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw Directory.Exists(path)
                ? new InputException(path, 0, "This is a folder, not a file.", "Name a file inside it.")
                : new InputException(
                    path, 0, $"The file cannot be read: {error.Message}", "Check that it is whole and that you may read it.");
        }
    }

    /// <summary>The error for a file that holds too much once unpacked.</summary>
    public static InputException TooLarge(string path, long maxBytes) =>
        new(path, 0, $"The file holds more than the limit of {Wording.Count(maxBytes >> 20, "megabyte")}.",
            "Check that it is the right file, or cut it down.");

    private static Stream OpenBytes(string path, long maxBytes)
    {
        var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, BufferSize, FileOptions.SequentialScan);
        if (!file.CanSeek || file.Length > maxBytes)
        {
            using (file)
            {
                throw file.CanSeek
                    ? TooLarge(path, maxBytes)
                    : new InputException(path, 0, "This is a pipe or a device, not a file.", "Save its content to a file and name that.");
            }
        }

        bool gzipped = file.ReadByte() == 0x1F && file.ReadByte() == 0x8B;
        file.Position = 0;
        if (!gzipped)
        {
            return file;
        }

        file.Dispose();
        return new GZipStream(new PackedFile(path, BufferSize), CompressionMode.Decompress);
    }

    // One accent on the last line decides between UTF-8 and a code page, so the whole file is looked at.
    private static Encoding Scan(Stream stream, string path, long maxBytes, Encoding? given)
    {
        var codePage = given is null or UTF8Encoding ? CodePagesEncodingProvider.Instance.GetEncoding(1252) : given;
        bool isShifted = false, hasWide = false, hasAlien = false;
        byte[] bytes = new byte[BufferSize];
        char[] chars = new char[BufferSize];
        Encoding? found = null;
        long total = 0;
        int kept = 0;
        for (int read; (read = stream.ReadAtLeast(bytes.AsSpan(kept), BufferSize - kept, throwOnEndOfStream: false)) > 0;)
        {
            var block = bytes.AsSpan(0, kept + read);
            found ??= total == 0 ? Utf16WithoutMark(block) : null;
            total += read;
            if (total > maxBytes)
            {
                throw TooLarge(path, maxBytes);
            }

            var status = Utf8.ToUtf16(
                block, chars, out int used, out int count, replaceInvalidSequences: false, isFinalBlock: block.Length < BufferSize);
            found ??= status == System.Buffers.OperationStatus.InvalidData ? codePage : null;
            isShifted |= given is not null && block.Contains(Escape);
            hasWide |= chars.AsSpan(0, count).ContainsAnyInRange('\u0800', '\uFFFF');
            hasAlien |= chars.AsSpan(0, count).ContainsAnyInRange('\u0180', '\u07FF');
            kept = found is null ? block.Length - used : 0;
            block[^kept..].CopyTo(bytes);
        }

        // A few Chinese or Korean characters may be valid UTF-8 by chance: GBK's "水" is its "ˮ". Real ones take three bytes there.
        bool isByChance = given is { IsSingleByte: false } and not (UnicodeEncoding or UTF32Encoding) && hasAlien && !hasWide;
        return found ?? (isShifted || isByChance ? given : null) ?? new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
    }

    // Our formats are mostly ASCII, which UTF-16 writes with a zero in every other byte.
    private static Encoding? Utf16WithoutMark(ReadOnlySpan<byte> start)
    {
        start = start[..Math.Min(start.Length, 1024)];
        int little = 0, big = 0;
        for (int i = 0; i + 1 < start.Length; i += 2)
        {
            little += start[i] != 0 && start[i + 1] == 0 ? 1 : 0;
            big += start[i] == 0 && start[i + 1] != 0 ? 1 : 0;
        }

        return little > start.Length / 4 ? Encoding.Unicode : big > start.Length / 4 ? Encoding.BigEndianUnicode : null;
    }
}
