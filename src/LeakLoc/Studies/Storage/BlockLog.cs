using System.Buffers.Binary;
using System.Numerics;
using LeakLoc.Input;

namespace LeakLoc.Studies.Storage;

/// <summary>
/// The file to which finished blocks are appended. Whatever a kill or a power cut leaves after the last whole block is ignored.
/// </summary>
internal sealed class BlockLog : IDisposable
{
    public const string Name = "trials.bin";

    // The checksum of all that follows it, the length of the rows, the first trial and the number of trials.
    private const int HeadSize = 4 + 4 + 8 + 4;
    private const int MillisecondsBetweenSyncs = 10_000;

    private readonly FileStream _file;
    private long _lastSync = Environment.TickCount64;

    private BlockLog(FileStream file) => _file = file;

    /// <summary>Opens a log. A writer has it to itself.</summary>
    /// <exception cref="InputException">It cannot be opened, as when another process is writing to it.</exception>
    public static BlockLog Open(string path, bool forWriting)
    {
        try
        {
            return new BlockLog(forWriting
                ? new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None, 1 << 16)
                : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.Read, 1 << 16));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(
                path, 0, $"The stored trials cannot be opened: {error.Message}",
                "If a study is running in this folder, let it end. If not, check the file.");
        }
    }

    /// <summary>The whole blocks, in the order in which they were finished. Afterwards the log stands at the end of the last.</summary>
    public IEnumerable<Block> Read(CancellationToken cancellation)
    {
        byte[] head = new byte[HeadSize];
        long end = _file.Position = 0, length = _file.Length;
        while (length - end >= HeadSize)
        {
            cancellation.ThrowIfCancellationRequested();
            _file.ReadExactly(head);
            int size = BinaryPrimitives.ReadInt32LittleEndian(head.AsSpan(4));
            if (size <= 0 || size > length - end - HeadSize)
            {
                break;
            }

            byte[] rows = new byte[size];
            _file.ReadExactly(rows);
            if (BinaryPrimitives.ReadUInt32LittleEndian(head) != Checksum(head, rows))
            {
                break;
            }

            end += HeadSize + size;
            yield return new Block(
                BinaryPrimitives.ReadInt64LittleEndian(head.AsSpan(8)), BinaryPrimitives.ReadInt32LittleEndian(head.AsSpan(16)), rows);
        }

        _file.Position = end;
    }

    /// <summary>Drops what follows the blocks that were read, or everything.</summary>
    public void Truncate(bool all) => _file.SetLength(all ? 0 : _file.Position);

    /// <summary>Hands a block to the operating system, so that it outlives this process.</summary>
    public void Append(Block block)
    {
        Span<byte> head = stackalloc byte[HeadSize];
        BinaryPrimitives.WriteInt32LittleEndian(head[4..], block.Rows.Length);
        BinaryPrimitives.WriteInt64LittleEndian(head[8..], block.First);
        BinaryPrimitives.WriteInt32LittleEndian(head[16..], block.Count);
        BinaryPrimitives.WriteUInt32LittleEndian(head, Checksum(head, block.Rows));
        _file.Write(head);
        _file.Write(block.Rows);
        bool sync = Environment.TickCount64 - _lastSync > MillisecondsBetweenSyncs;
        _file.Flush(flushToDisk: sync);
        _lastSync = sync ? Environment.TickCount64 : _lastSync;
    }

    public void Dispose() => _file.Dispose();

    private static uint Checksum(ReadOnlySpan<byte> head, ReadOnlySpan<byte> rows) => ~Crc(Crc(uint.MaxValue, head[4..]), rows);

    private static uint Crc(uint crc, ReadOnlySpan<byte> bytes)
    {
        for (; bytes.Length >= 8; bytes = bytes[8..])
        {
            crc = BitOperations.Crc32C(crc, BinaryPrimitives.ReadUInt64LittleEndian(bytes));
        }

        foreach (byte last in bytes)
        {
            crc = BitOperations.Crc32C(crc, last);
        }

        return crc;
    }
}
