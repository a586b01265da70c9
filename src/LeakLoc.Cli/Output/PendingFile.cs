using System.Text;
using System.Text.RegularExpressions;

namespace LeakLoc.Cli.Output;

/// <summary>A result on its way to its name: written beside it, then swapped with the old file in steps that can be undone.</summary>
internal sealed partial class PendingFile : IDisposable
{
    private const int BufferSize = 1 << 16;

    private readonly string _temporary;
    private readonly string _aside;
    private bool _oldIsAside;
    private bool _isInPlace;

    /// <param name="path">The name that it will have, in a folder that exists.</param>
    /// <param name="cancellation">Stops the writing.</param>
    public PendingFile(string path, CancellationToken cancellation)
    {
        Path = path;

        // Jobs on several machines may share the folder, so a process ID would not do.
        string hidden = System.IO.Path.Join(System.IO.Path.GetDirectoryName(path), $".{Name}.{Guid.NewGuid():N}");
        (_temporary, _aside) = ($"{hidden}.tmp", $"{hidden}.old");
        Writer = new InterruptibleWriter(_temporary, cancellation);
    }

    public string Path { get; }

    public string Name => System.IO.Path.GetFileName(Path);

    /// <summary>Takes the content, in UTF-8.</summary>
    public StreamWriter Writer { get; }

    /// <summary>Removes the hidden files of a killed run, and puts back what it had set aside and not yet replaced.</summary>
    public static void ClearAbandoned(string folder) => Attempt(() =>
    {
        foreach (string path in Directory.Exists(folder) ? Directory.GetFiles(folder, ".*") : [])
        {
            if (HiddenName().Match(System.IO.Path.GetFileName(path)) is { Success: true } hidden)
            {
                string own = System.IO.Path.Join(folder, hidden.Groups["name"].Value);

                // A run that is still writing holds its file open, which keeps anyone from having it alone.
                Attempt(path.EndsWith(".old", StringComparison.Ordinal) && !File.Exists(own)
                    ? () => File.Move(path, own)
                    : () => File.OpenHandle(path, share: FileShare.None, options: FileOptions.DeleteOnClose).Dispose());
            }
        }
    });

    /// <summary>Ends the writing. After this nothing needs room on the disk.</summary>
    public void Finish()
    {
        Writer.Dispose();

        // Excel takes a CSV file without a byte order mark for the local code page. Plain ASCII gets none, which suits scripts.
        if (Name.EndsWith(".csv", StringComparison.Ordinal) && !IsAscii(_temporary))
        {
            PrependByteOrderMark(_temporary);
        }
    }

    /// <summary>Moves the old file of this name away. This is what fails while Windows has it open in another program.</summary>
    public void SetOldAside()
    {
        if (File.Exists(Path))
        {
            // Without overwrite, the runtime answers a refused rename by copying.
            File.Move(Path, _aside, overwrite: true);
            _oldIsAside = true;
        }
    }

    public void TakeName()
    {
        File.Move(_temporary, Path, overwrite: true);
        _isInPlace = true;
    }

    /// <summary>Puts back what was there. An old file that cannot be put back is left under its hidden name.</summary>
    public void Undo()
    {
        if (_oldIsAside)
        {
            _oldIsAside = false;
            Attempt(() => File.Move(_aside, Path, overwrite: true));
        }
        else if (_isInPlace)
        {
            Attempt(() => File.Delete(Path));
        }
    }

    /// <summary>Removes what is left under hidden names.</summary>
    public void Dispose()
    {
        Attempt(Writer.Dispose);
        Attempt(() => File.Delete(_temporary));
        if (_oldIsAside)
        {
            Attempt(() => File.Delete(_aside));
        }
    }

    /// <summary>Tidies up if it can. That must neither spoil a success nor hide a fault that is already being reported.</summary>
    public static void Attempt(Action tidy)
    {
        try
        {
            tidy();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
        }
    }

    [GeneratedRegex(@"^\.(?<name>[a-z-]+\.[a-z]+)\.[0-9a-f]{32}\.(?:tmp|old)$")]
    private static partial Regex HiddenName();

    private static bool IsAscii(string path)
    {
        using var file = File.OpenRead(path);
        byte[] buffer = new byte[BufferSize];
        for (int read; (read = file.Read(buffer)) > 0;)
        {
            if (!Ascii.IsValid(buffer.AsSpan(0, read)))
            {
                return false;
            }
        }

        return true;
    }

    // In place and from the end, so that a file of gigabytes needs no room for a copy.
    private static void PrependByteOrderMark(string path)
    {
        var mark = Encoding.UTF8.Preamble;
        using var stream = File.Open(path, FileMode.Open);
        byte[] buffer = new byte[BufferSize];
        for (long end = stream.Length; end > 0; end -= BufferSize)
        {
            var block = buffer.AsSpan(0, (int)Math.Min(end, BufferSize));
            long start = end - block.Length;
            stream.Position = start;
            stream.ReadExactly(block);
            stream.Position = start + mark.Length;
            stream.Write(block);
        }

        stream.Position = 0;
        stream.Write(mark);
    }

    // A file of gigabytes would otherwise hold up Ctrl-C until it is done.
    private sealed class InterruptibleWriter(string path, CancellationToken cancellation)
        : StreamWriter(path, append: false, new UTF8Encoding(encoderShouldEmitUTF8Identifier: false), BufferSize)
    {
        public override void Write(ReadOnlySpan<char> buffer)
        {
            cancellation.ThrowIfCancellationRequested();
            base.Write(buffer);
        }

        public override void Write(char[] buffer, int index, int count)
        {
            cancellation.ThrowIfCancellationRequested();
            base.Write(buffer, index, count);
        }
    }
}
