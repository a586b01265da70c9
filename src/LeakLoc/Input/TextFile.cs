using System.Buffers.Binary;
using System.IO.Compression;
using System.Text;
using System.Text.Unicode;

namespace LeakLoc.Input;

/// <summary>Opens a user's text file, whatever its encoding and whether or not it is gzipped.</summary>
internal static class TextFile
{
    private const int BufferSize = 1 << 16;

    /// <summary>A reader past the byte order mark, which wins over <paramref name="encoding"/>.</summary>
    /// <param name="path">The file.</param>
    /// <param name="encoding">Null to tell UTF-8, UTF-16 and Windows-1252 apart by the content.</param>
    /// <param name="maxBytes">The most that the file may hold once unpacked.</param>
    /// <exception cref="InputException">The file is missing, unreadable, damaged or too large.</exception>
    public static StreamReader Open(string path, Encoding? encoding, long maxBytes)
    {
        try
        {
            using var probe = OpenBytes(path, maxBytes);
            var detected = Scan(probe, path, maxBytes);
            return new StreamReader(OpenBytes(path, maxBytes), encoding ?? detected, detectEncodingFromByteOrderMarks: true, BufferSize);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException or ArgumentException)
        {
            throw new InputException(path, 0, "The file does not exist.", "Check its name and folder.");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or InvalidDataException)
        {
            throw Directory.Exists(path)
                ? new InputException(path, 0, "This is a folder, not a file.", "Name a file inside it.")
                : new InputException(
                    path, 0, $"The file cannot be read: {error.Message}", "Check that it is whole and that you may read it.");
        }
    }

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
        return gzipped ? new GZipStream(file, CompressionMode.Decompress) : file;
    }

    // One accent on the last line decides between UTF-8 and Windows-1252, so the whole file is looked at.
    private static Encoding Scan(Stream stream, string path, long maxBytes)
    {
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

            var status =
                Utf8.ToUtf16(block, chars, out int used, out _, replaceInvalidSequences: false, isFinalBlock: block.Length < BufferSize);
            found ??= status == System.Buffers.OperationStatus.InvalidData ? CodePagesEncodingProvider.Instance.GetEncoding(1252) : null;
            kept = found is null ? block.Length - used : 0;
            block[^kept..].CopyTo(bytes);
        }

        if (stream is GZipStream packed && IsCutShort(packed.BaseStream, total))
        {
            throw new InvalidDataException("its packed data end too early.");
        }

        return found ?? new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
    }

    // GZipStream ends quietly where its input does. A whole file closes with its last member's size, which cannot exceed the total.
    private static bool IsCutShort(Stream file, long total)
    {
        Span<byte> size = stackalloc byte[sizeof(uint)];
        file.Position = Math.Max(0, file.Length - size.Length);
        file.ReadExactly(size);
        return BinaryPrimitives.ReadUInt32LittleEndian(size) > total;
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

    private static InputException TooLarge(string path, long maxBytes) =>
        new(path, 0, $"The file holds more than the limit of {Wording.Count(maxBytes >> 20, "megabyte")}.",
            "Check that it is the right file, or cut it down.");
}
