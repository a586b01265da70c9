using LeakLoc.Input;

namespace LeakLoc.Cli.Output;

/// <summary>The folder of <c>--out</c>. Files are written under temporary names, and take their own only when all are whole.</summary>
/// <remarks>Without a folder nothing is written. Disposing removes whatever was not committed.</remarks>
internal sealed class OutputFolder : IDisposable
{
    private readonly List<PendingFile> _files = [];
    private readonly CancellationToken _cancellation;

    /// <summary>Refuses a path that cannot be a folder, or cannot be written, at once, before any long work.</summary>
    public OutputFolder(string? path, CancellationToken cancellation)
    {
        (Path, _cancellation) = (path, cancellation);
        if (path is not null && (string.IsNullOrWhiteSpace(path) || path.Contains('\0') || File.Exists(path)))
        {
            throw new InputException(new InputError(path, 0, "This is not a folder.", "Give --out a folder, which need not exist yet."));
        }

        if (path is not null)
        {
            Guard(() => Probe(path));
            PendingFile.ClearAbandoned(path);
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

    /// <summary>Writes a whole file that has an encoding of its own, if there is a folder.</summary>
    public void Write(string name, byte[] content)
    {
        if (Path is not null)
        {
            Guard(() => Open(name).BaseStream.Write(content));
        }
    }

    /// <summary>Starts a file that is written bit by bit. Writing to it belongs inside <see cref="Guard{TResult}"/>.</summary>
    public StreamWriter Open(string name)
    {
        _cancellation.ThrowIfCancellationRequested();
        Directory.CreateDirectory(Path ?? throw new InvalidOperationException("There is no output folder."));
        string path = System.IO.Path.Combine(Path, name);
        if (Directory.Exists(path))
        {
            throw new InputException(
                new InputError(Path, 0, $"A folder named {name} is in the way of the results.", "Move it, or give --out another folder."));
        }

        var file = new PendingFile(path, _cancellation);
        _files.Add(file);
        return file.Writer;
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
            throw new InputException(new InputError(
                Path,
                0,
                $"The results cannot be written: {CauseOf(error)}.",
                "Give --out a folder that you may write to, on a disk with room."));
        }
    }

    /// <summary>Gives the files their names, and lists them. If one cannot have its name, the folder is left as it was.</summary>
    public string[] Commit()
    {
        Guard(() => _files.ForEach(file => file.Finish()));
        _cancellation.ThrowIfCancellationRequested();

        // All old files go before any new one comes, so that not even a crash leaves the results of two runs side by side.
        ForAllOrNone(file => file.SetOldAside());
        ForAllOrNone(file => file.TakeName());
        return [.. _files.Select(file => file.Path)];
    }

    public void Dispose() => _files.ForEach(file => file.Dispose());

    // The runtime's message ends in the path of a temporary file, which means nothing to the user.
    private static string CauseOf(Exception error) =>
        error is UnauthorizedAccessException ? "Permission denied" : error.Message.Split(" : '")[0].TrimEnd('.');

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

    private void ForAllOrNone(Action<PendingFile> step)
    {
        foreach (var file in _files)
        {
            try
            {
                step(file);
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                _files.ForEach(each => each.Undo());
                throw new InputException(new InputError(
                    file.Path,
                    0,
                    $"The file cannot be replaced, so no result was written: {CauseOf(error)}.",
                    "Close it if it is open in Excel or another program, or give --out another folder."));
            }
        }
    }
}
