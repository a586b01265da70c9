using LeakLoc.Input;

namespace LeakLoc.Cli.Output;

/// <summary>Keeps a command's results from replacing the files that it reads.</summary>
internal static class InputGuard
{
    // As many as an operating system follows, so that a loop of links ends.
    private const int MostLinks = 40;

    /// <summary>Refuses a folder in which a result would take the place of an input.</summary>
    /// <param name="files">The folder.</param>
    /// <param name="names">The results' names.</param>
    /// <param name="inputs">Files, or folders whose files are all read.</param>
    public static void Spare(this OutputFolder files, IEnumerable<string> names, IEnumerable<string> inputs)
    {
        if (files.Path is not { } folder)
        {
            return;
        }

        var read = Resolve(inputs);
        foreach (string path in names.Select(name => Path.Combine(folder, name)).Where(File.Exists))
        {
            if (read.Holds(folder) || read.Holds(path))
            {
                throw new InputException(new InputError(
                    path, 0, "This file is an input, and the results would replace it.", "Give --out another folder."));
            }
        }
    }

    /// <summary>The files and folders that some words name, for <see cref="Holds"/>.</summary>
    public static HashSet<string> Resolve(IEnumerable<string> words) =>
        words.Where(Path.Exists).Select(word => Resolved(Path.GetFullPath(word), MostLinks))
            .ToHashSet(OperatingSystem.IsLinux() ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase);

    /// <summary>Whether a path leads to one of them.</summary>
    public static bool Holds(this HashSet<string> resolved, string path) => resolved.Contains(Resolved(Path.GetFullPath(path), MostLinks));

    // The path with every symbolic link in it followed.
    private static string Resolved(string path, int linksLeft)
    {
        path = Path.TrimEndingDirectorySeparator(path);
        if (Path.GetDirectoryName(path) is not { } parent)
        {
            return path;
        }

        parent = Resolved(parent, linksLeft);
        path = Path.Combine(parent, Path.GetFileName(path));
        return linksLeft > 0 && new FileInfo(path).LinkTarget is { } target
            ? Resolved(Path.GetFullPath(target, parent), linksLeft - 1)
            : path;
    }
}
