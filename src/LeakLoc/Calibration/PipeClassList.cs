using System.Collections.Immutable;
using System.Text;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Readings.Parsing;

namespace LeakLoc.Calibration;

/// <summary>The classes of some pipes from a user's file, for <see cref="CalibrationOptions.PipeClasses"/>.</summary>
/// <remarks>The file has an ID and a class on each line, or is a table with columns named id and class.</remarks>
public sealed class PipeClassList
{
    private const int MostErrors = 10;
    private const string Form = "Give a pipe's ID and its class on each line, such as P12,cast iron.";

    private static readonly string[] IdHeaders = ["id", "pipe", "link", "element"];
    private static readonly string[] ClassHeaders = ["class", "material", "group", "tag"];

    private PipeClassList(ImmutableDictionary<string, string> classes, ImmutableArray<Warning> warnings) =>
        (Classes, Warnings) = (classes, warnings);

    /// <summary>Each pipe's class, by its ID. Names that differ only in their capitals are spelt as the first of them.</summary>
    public ImmutableDictionary<string, string> Classes { get; }

    /// <summary>The rows that were left out, and why.</summary>
    public ImmutableArray<Warning> Warnings { get; }

    /// <summary>Reads a file. An asset register has more than the model, and gaps, so those only give a warning.</summary>
    /// <param name="path">The file.</param>
    /// <param name="network">The model.</param>
    /// <param name="encoding">The file's code page; null to tell it from the content.</param>
    /// <exception cref="InputException">A pipe has two classes, or no pipe of the network has one.</exception>
    public static PipeClassList Read(string path, Network network, Encoding? encoding = null)
    {
        ArgumentNullException.ThrowIfNull(network);
        var entries = Entries(path, network, encoding).ToLookup(entry => network.FindLink(entry.Id) is Pipe);
        var spellings = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        var classes = new Dictionary<string, Entry>();
        var errors = new List<InputError>();
        foreach (var entry in entries[true].Where(entry => entry.Class.Length > 0))
        {
            spellings.TryAdd(entry.Class, entry.Class);
            if (!classes.TryAdd(entry.Id, entry) && classes[entry.Id] is var first && spellings[first.Class] != spellings[entry.Class])
            {
                string problem =
                    $"Pipe '{entry.Id}' is {CsvInput.Quote(entry.Class)} here, but {CsvInput.Quote(first.Class)} on line {first.Line}.";
                errors.Add(new InputError(path, entry.Line, problem, "Keep one class for each pipe."));
            }
        }

        if (classes.Count == 0)
        {
            errors.Add(entries[true].FirstOrDefault() is { } bare
                ? new InputError(path, bare.Line, $"Pipe '{bare.Id}' has no class, and nor has any other.", Form)
                : new InputError(path, entries[false].FirstOrDefault()?.Line ?? 0, "The file names no pipe of the network.", Form));
        }

        if (errors.Count > 0)
        {
            throw new InputException([.. errors.Take(MostErrors)]);
        }

        var blank = entries[true].Where(entry => !classes.ContainsKey(entry.Id));
        return new PipeClassList(
            classes.ToImmutableDictionary(each => each.Key, each => spellings[each.Value.Class]),
            [.. LeftOut([.. entries[false]], "that the network has no pipe for", path), .. LeftOut([.. blank], "with no class", path)]);
    }

    private static IEnumerable<Warning> LeftOut(Entry[] entries, string reason, string path) => entries.Take(1).Select(first => new Warning(
        $"Left out {Wording.Count(entries.Length, "ID")} {reason}: {Wording.List([.. entries.Select(entry => entry.Id)])}.",
        path,
        first.Line));

    private static List<Entry> Entries(string path, Network network, Encoding? encoding)
    {
        using var input = CsvInput.Open(path, encoding, Limits.MaxFileBytes);
        var entries = new List<Entry>();
        (int Id, int Class)? columns = null;
        while (input.Read())
        {
            var row = input.Row();
            if (input.IsComment && network.FindLink(row[0]) is null)
            {
                continue;
            }

            if (columns is null && entries.Count == 0 && Column(row, IdHeaders) is { } id && network.FindLink(row[id]) is null)
            {
                columns = (id, Column(row, ClassHeaders) ?? (row.Cells.Length <= 2 ? 1 - id : throw input.Error(
                    "It is not clear which column holds the classes.", "Name it 'class'.")));
            }
            else if (row[columns?.Id ?? 0] is { Length: > 0 } cell)
            {
                entries.Add(new Entry(row.Line, CsvOutput.Unescape(cell), row[columns?.Class ?? 1]));
            }
        }

        return entries;
    }

    private static int? Column(TextRow header, string[] names) => names
        .Select(name => (int?)Array.FindIndex(header.Cells, cell => cell.Equals(name, StringComparison.OrdinalIgnoreCase)))
        .FirstOrDefault(column => column >= 0);

    private sealed record Entry(int Line, string Id, string Class);
}
