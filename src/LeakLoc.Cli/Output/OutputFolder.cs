using System.Text;
using LeakLoc.Input;

namespace LeakLoc.Cli.Output;

/// <summary>The folder of <c>--out</c>. Files are written under temporary names, and take their own only when all are whole.</summary>
/// <remarks>Without a folder nothing is written. Disposing removes whatever was not committed.</remarks>
internal sealed class OutputFolder : IDisposable
{
    private readonly List<(string Temporary, string Final, StreamWriter Writer)> _files = [];
    private readonly CancellationToken _cancellation;

    /// <summary>Refuses a path that cannot be a folder, or cannot be written, at once, before any long work.</summary>
    public OutputFolder(string? path, CancellationToken cancellation)
    {
        (Path, _cancellation) = (path, cancellation);
        if (path is not null && (path.Length == 0 || File.Exists(path)))
        {
            throw new InputException(new InputError(path, 0, "This is not a folder.", "Give --out a folder, which need not exist yet."));
        }

        if (path is not null)
        {
            Guard(() => Probe(path));
        }
    }

    /// <summary>The folder; null if the user wants no files.</summary>
    public string? Path { get; }

    /// <summary>Writes a whole file, if there is a folder.</summary>
    public void Write(string name, Action<TextWriter> write)
    {
        if (Path is not null)
        {
            Guard(() => write(Open(name)));
        }
    }

    /// <summary>Starts a file that is written bit by bit. Writing to it belongs inside <see cref="Guard{TResult}"/>.</summary>
    public TextWriter Open(string name)
    {
        _cancellation.ThrowIfCancellationRequested();
        string folder = Directory.CreateDirectory(Path ?? throw new InvalidOperationException("There is no output folder.")).FullName;
        if (Directory.Exists(System.IO.Path.Combine(folder, name)))
        {
            throw new InputException(
                new InputError(Path, 0, $"A folder named {name} is in the way of the results.", "Move it, or give --out another folder."));
        }

        string temporary = System.IO.Path.Combine(folder, $".{name}.{Environment.ProcessId}.tmp");
        var writer = new InterruptibleWriter(temporary, _cancellation);
        _files.Add((temporary, System.IO.Path.Combine(Path, name), writer));
        return writer;
    }

    /// <summary>Runs work that writes to the folder, and turns a full disk or a refusal into a message.</summary>
    public TResult Guard<TResult>(Func<TResult> work)
    {
        try
        {
            return work();
        }
        catch (Exception error) when (Path is not null && error is IOException or UnauthorizedAccessException)
        {
            // The runtime's message ends in the path of a temporary file, which means nothing to the user.
            string cause = error is UnauthorizedAccessException ? "Permission denied" : error.Message.Split(" : '")[0].TrimEnd('.');
            throw new InputException(new InputError(
                Path, 0, $"The results cannot be written: {cause}.", "Give --out a folder that you may write to, on a disk with room."));
        }
    }

    /// <summary>Gives the files their names, and lists them.</summary>
    public string[] Commit() => Guard(() =>
    {
        _files.ForEach(file => file.Writer.Dispose());
        _cancellation.ThrowIfCancellationRequested();
        _files.ForEach(file => File.Move(file.Temporary, file.Final, overwrite: true));
        string[] written = [.. _files.Select(file => file.Final)];
        _files.Clear();
        return written;
    });

    public void Dispose()
    {
        foreach (var (temporary, _, writer) in _files)
        {
            try
            {
                writer.Dispose();
            }
            catch (IOException)
            {
                // The disk is full, which has been reported already.
            }

            File.Delete(temporary);
        }
    }

    // Tries what the first write will do, but leaves no folder behind for a run that then fails.
    private static void Probe(string path)
    {
        string folder = System.IO.Path.GetFullPath(path), nearest = folder;
        while (!System.IO.Path.Exists(nearest) && System.IO.Path.GetDirectoryName(nearest) is { } parent)
        {
            nearest = parent;
        }

        string probe = System.IO.Path.Combine(nearest, $".{Guid.NewGuid():N}.tmp");
        if (File.Exists(nearest))
        {
            throw new IOException($"{nearest} is a file, not a folder");
        }

        if (nearest == folder)
        {
            File.Create(probe, bufferSize: 1, FileOptions.DeleteOnClose).Dispose();
        }
        else
        {
            Directory.CreateDirectory(probe).Delete();
        }
    }

    private void Guard(Action work) => Guard(() =>
    {
        work();
        return true;
    });

    // A file of gigabytes would otherwise hold up Ctrl-C until it is done.
    private sealed class InterruptibleWriter(string path, CancellationToken cancellation)
        : StreamWriter(path, append: false, new UTF8Encoding(encoderShouldEmitUTF8Identifier: false), bufferSize: 1 << 16)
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
