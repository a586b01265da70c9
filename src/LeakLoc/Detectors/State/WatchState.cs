using System.IO.Compression;
using System.Text.Json;
using LeakLoc.Input;

namespace LeakLoc.Detectors;

/// <summary>All that a <see cref="LeakWatch"/> needs to go on from where it stopped. Immutable.</summary>
/// <remarks><see cref="LeakWatch.Update"/> takes one and gives the next. Its file opens in every later release.</remarks>
public sealed class WatchState
{
    private const int Format = 1;
    private const string Product = "LeakLoc watch state";

    internal WatchState(StateContent content, string path = "") => (Content, Source) = (content, path);

    internal StateContent Content { get; }

    /// <summary>The file that it came from, for messages.</summary>
    internal string Source { get; }

    /// <summary>Reads a state that <see cref="Save"/> wrote.</summary>
    /// <exception cref="InputException">The file cannot be read, is damaged, or is no state that this release knows.</exception>
    public static WatchState Load(string path)
    {
        const string Remedy = "It was left as it is. Restore it from a backup, or name a new file and give the readings from the start.";
        try
        {
            using var text = new MemoryStream((int)Math.Min(new FileInfo(path).Length, 1 << 30));
            using (var packed = new GZipStream(File.OpenRead(path), CompressionMode.Decompress))
            {
                packed.CopyTo(text);
            }

            // The heading stands on a line of its own, so that a later format's content need not be understood.
            var bytes = text.GetBuffer().AsSpan(0, (int)text.Length);
            int end = Math.Max(bytes.IndexOf((byte)'\n'), 0);
            return JsonSerializer.Deserialize(bytes[..end], StateJson.Default.StateHeading) switch
            {
                { Product: Product, Format: > Format and var format } => throw new InputException(
                    path, 0, $"The state has format {format}, and this release reads up to {Format}.",
                    "Use the release that wrote it, or a later one."),
                { Product: Product } when JsonSerializer.Deserialize(bytes[end..], StateJson.Default.StateContent) is { } content =>
                    new WatchState(content, path),
                _ => throw new JsonException(),
            };
        }
        catch (Exception fault) when (fault is JsonException or InvalidDataException)
        {
            throw new InputException(path, 0, "The file is damaged, or is not the state of a watch.", Remedy);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new InputException(path, 0, $"The state cannot be read: {fault.Message}", "Check the path and its permissions.");
        }
    }

    /// <summary>Replaces a file in one step, so that it is always whole: the old state or this one.</summary>
    /// <exception cref="InputException">The file cannot be written. It is then as it was.</exception>
    public void Save(string path)
    {
        string target = File.Exists(path) ? File.ResolveLinkTarget(path, returnFinalTarget: true)?.FullName ?? path : path;
        string temporary = $"{target}.{Guid.NewGuid():N}.tmp";
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(target)) ?? ".");
            using (var file = new FileStream(temporary, FileMode.CreateNew))
            {
                // A state without a ledger is all readings, which pack by a third and take as long to pack as to watch.
                var level = Content.Ledger is null ? CompressionLevel.NoCompression : CompressionLevel.Fastest;
                using (var packed = new GZipStream(file, level, leaveOpen: true))
                {
                    JsonSerializer.Serialize(packed, new StateHeading(Product, Format), StateJson.Default.StateHeading);
                    packed.WriteByte((byte)'\n');
                    JsonSerializer.Serialize(packed, Content, StateJson.Default.StateContent);
                }

                file.Flush(flushToDisk: true);
            }

            File.Move(temporary, target, overwrite: true);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException or ArgumentException)
        {
            if (File.Exists(temporary))
            {
                File.Delete(temporary);
            }

            throw new InputException(
                path, 0, $"The state cannot be saved: {fault.Message}",
                "The old one is kept. Make room or correct the path, and run this again.");
        }
    }
}
