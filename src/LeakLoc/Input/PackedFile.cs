namespace LeakLoc.Input;

/// <summary>A gzip file that fails when it is cut short. <c>GZipStream</c> by itself ends quietly where its input does.</summary>
/// <remarks>
/// One stray byte follows the file's end. After a whole member the decompressor takes it for trailing rubbish and stops; in the middle
/// of one it takes the byte in and asks for more.
/// </remarks>
internal sealed class PackedFile(string path, int bufferSize)
    : FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize, FileOptions.SequentialScan)
{
    private const byte Stray = 0xFF;

    private bool _ended;

    public override int Read(byte[] buffer, int offset, int count)
    {
        int read = base.Read(buffer, offset, count);
        if (read > 0 || count == 0)
        {
            return read;
        }

        if (_ended)
        {
            throw new InvalidDataException();
        }

        _ended = true;
        buffer[offset] = Stray;
        return 1;
    }
}
