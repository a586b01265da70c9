using System.Globalization;
using ICSharpCode.SharpZipLib.Checksum;
using LeakLoc.Input;

namespace LeakLoc.Cli.Output;

/// <summary>Keeps the results of an earlier run from passing for this one's.</summary>
/// <remarks>
/// A hidden file in the folder lists each result with its command and checksum. One that the same command wrote, and that nobody has
/// changed, is removed. Any other is only named: a calibrated model must outlive the search that follows it.
/// </remarks>
internal static class EarlierResults
{
    public const string RecordName = ".leakloc-results";

    // Versions before 0.3.0 kept no record. These are the files of theirs that a run may or may not write.
    private static readonly string[] Unrecorded =
        ["crew-sheet.html", "candidates.csv", "candidates.geojson", "findings.csv", "findings.geojson", "alarms.csv", "losses.csv"];

    /// <summary>Removes what it may, records what is there now, and warns of what stays.</summary>
    /// <param name="folder">The folder of results.</param>
    /// <param name="command">The command that has just finished.</param>
    /// <param name="written">The paths of its files.</param>
    /// <param name="arguments">Its command line, which names its inputs.</param>
    public static IEnumerable<Warning> Settle(string folder, string command, string[] written, IEnumerable<string> arguments)
    {
        string PathOf(Entry entry) => Path.Combine(folder, entry.Name);
        string record = Path.Combine(folder, RecordName);
        var inputs = InputGuard.Resolve(arguments);
        List<Entry> left = [];
        PendingFile.Attempt(() =>
        {
            left = [.. Read(record).Where(entry => File.Exists(PathOf(entry)) && !written.Contains(PathOf(entry)))];
            foreach (var entry in left.FindAll(entry => entry.Command == command && !inputs.Holds(PathOf(entry))))
            {
                PendingFile.Attempt(() => RemoveIfUnchanged(PathOf(entry), entry.Checksum));
            }

            left.RemoveAll(entry => !File.Exists(PathOf(entry)));
            var entries = written.Select(path => new Entry(command, Checksum(path), Path.GetFileName(path))).Concat(left);
            File.WriteAllLines(record, entries.Select(entry => $"{entry.Command}\t{entry.Checksum}\t{entry.Name}"));
        });

        // A run that this one reads from is no rival to it.
        var sources = left.Where(entry => inputs.Holds(PathOf(entry))).Select(entry => entry.Command).ToHashSet();
        string[] stale = [.. left.Where(entry => !sources.Contains(entry.Command)).Select(entry => entry.Name)];
        return stale.Length == 0 ? [] : [new Warning(
            $"Left from an earlier run, and no part of these results: {Wording.List(stale, 20)}. "
            + "Remove what is out of date, or give each command a folder of its own.",
            folder)];
    }

    private static IEnumerable<Entry> Read(string record) => !File.Exists(record) ? Unrecorded.Select(name => new Entry("", "", name))
        : File.ReadAllLines(record).Select(line => line.Split('\t'))
            .Where(cells => cells.Length == 3 && Path.GetFileName(cells[2]) == cells[2])
            .Select(cells => new Entry(cells[0], cells[1], cells[2]));

    private static void RemoveIfUnchanged(string path, string checksum)
    {
        if (Checksum(path) == checksum)
        {
            File.Delete(path);
        }
    }

    private static string Checksum(string path)
    {
        using var file = File.OpenRead(path);
        var crc = new Crc32();
        byte[] buffer = new byte[1 << 16];
        for (int read; (read = file.Read(buffer)) > 0;)
        {
            crc.Update(new ArraySegment<byte>(buffer, 0, read));
        }

        return string.Create(CultureInfo.InvariantCulture, $"{file.Length}-{crc.Value:x8}");
    }

    private sealed record Entry(string Command, string Checksum, string Name);
}
