using System.Collections.Immutable;
using System.Globalization;
using System.Text;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Readings.Parsing;

namespace LeakLoc.Sensitivity;

/// <summary>Pipes or junctions from a user's file, for a <see cref="PlacePrior"/>.</summary>
/// <remarks>The file has an ID on each line, with or without a weight beside it, or is a table with columns named id and weight.</remarks>
public sealed class PlaceList
{
    private const int MostErrors = 10;

    private static readonly string[] IdHeaders = ["id", "pipe", "junction", "node", "link", "valve", "element"];

    private PlaceList(ImmutableDictionary<string, double> weights, ImmutableArray<Warning> warnings) =>
        (Weights, Warnings) = (weights, warnings);

    /// <summary>Each place's weight, by its ID; 1 in a list of IDs alone.</summary>
    public ImmutableDictionary<string, double> Weights { get; }

    /// <summary>The IDs that were left out, and why.</summary>
    public ImmutableArray<Warning> Warnings { get; }

    /// <summary>Reads a list of IDs.</summary>
    /// <param name="path">The file.</param>
    /// <param name="network">The model.</param>
    /// <param name="kind">The kind of place that is searched. Any other element is left out with a warning.</param>
    /// <param name="encoding">The file's code page; null to tell it from the content.</param>
    /// <exception cref="InputException">An ID is not in the network, or none is of a place.</exception>
    public static PlaceList ReadIds(string path, Network network, PlaceKind kind, Encoding? encoding = null) =>
        Read(path, network, kind, encoding, hasWeights: false);

    /// <summary>Reads IDs with their weights. An asset register has more than the model, so unknown IDs only give a warning.</summary>
    /// <param name="path">The file.</param>
    /// <param name="network">The model.</param>
    /// <param name="kind">The kind of place that is searched. Any other element is left out with a warning.</param>
    /// <param name="encoding">The file's code page; null to tell it from the content.</param>
    /// <exception cref="InputException">A weight is missing, negative or given twice, or no ID is of a place.</exception>
    public static PlaceList ReadWeights(string path, Network network, PlaceKind kind, Encoding? encoding = null) =>
        Read(path, network, kind, encoding, hasWeights: true);

    /// <summary>Reads a list of links of any kind, such as those that have a valve.</summary>
    /// <inheritdoc cref="ReadIds"/>
    public static PlaceList ReadLinks(string path, Network network, Encoding? encoding = null) =>
        Read(path, network, null, encoding, hasWeights: false);

    private static PlaceList Read(string path, Network network, PlaceKind? kind, Encoding? encoding, bool hasWeights)
    {
        ArgumentNullException.ThrowIfNull(network);
        var places = (kind is { } only ? new Places(network, only).Ids : network.Links.Select(link => link.Id)).ToHashSet();
        bool IsKnown(string id) => network.FindLink(id) is not null || network.FindNode(id) is not null;
        string noun = kind switch { PlaceKind.Pipe => "pipe", PlaceKind.Node => "junction", _ => "link" };

        var entries = Entries(path, encoding, hasWeights, IsKnown);
        var others = entries.Where(entry => !places.Contains(entry.Id)).ToLookup(entry => IsKnown(entry.Id));
        List<InputError> errors =
        [
            .. others[false].Take(hasWeights ? 0 : MostErrors).Select(entry => new InputError(
                path, entry.Line, $"The network has no {noun} {CsvInput.Quote(entry.Id)}.",
                $"{Wording.Suggest(entry.Id, places)}Correct the ID, or take it out.")),
        ];
        var weights = ImmutableDictionary.CreateBuilder<string, double>();
        foreach (var (line, id, text) in entries.Where(entry => places.Contains(entry.Id)))
        {
            if (!double.TryParse(text.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out double weight)
                || weight is not (>= 0 and < Limits.MaxMagnitude))
            {
                string problem = text.Length == 0 ? $"'{id}' has no weight." : $"{CsvInput.Quote(text)} is not a weight for '{id}'.";
                errors.Add(new InputError(path, line, problem, "Give a number of 0 or more beside the ID, where 1 is an ordinary place."));
            }
            else if (!weights.TryAdd(id, weight) && weights[id] != weight)
            {
                errors.Add(new InputError(path, line, $"'{id}' has two different weights.", "Keep one of them."));
            }
        }

        if (errors.Count == 0 && weights.Count == 0)
        {
            string fix = others[true].Any() && kind is not null ? ", or choose the other kind of place with SearchOptions.Candidates" : "";
            errors.Add(new InputError(path, 0, $"The file names no {noun} of the network.", $"Give a {noun}'s ID on each line{fix}."));
        }

        return errors.Count > 0
            ? throw new InputException([.. errors.OrderBy(error => error.Line).Take(MostErrors)])
            : new PlaceList(weights.ToImmutable(), [.. others.Select(same => new Warning(
                $"Left out {Wording.Count(same.Count(), "ID")} that the network "
                + $"{(same.Key ? $"has, but not as a {noun}" : "does not have")}: {Wording.List([.. same.Select(entry => entry.Id)])}.",
                path,
                same.First().Line))]);
    }

    private static List<Entry> Entries(string path, Encoding? encoding, bool hasWeights, Func<string, bool> isKnown)
    {
        using var input = CsvInput.Open(path, encoding, Limits.MaxFileBytes);
        var entries = new List<Entry>();
        (int Id, int Weight)? columns = null;
        while (input.Read())
        {
            var row = input.Row();
            if (input.IsComment && !isKnown(row[0]))
            {
                continue;
            }

            int Column(params string[] names) =>
                Array.FindIndex(row.Cells, cell => names.Contains(cell, StringComparer.OrdinalIgnoreCase) && !isKnown(cell));
            if (columns is null && entries.Count == 0
                && IdHeaders.Select(name => Column(name)).FirstOrDefault(at => at >= 0, -1) is >= 0 and int id)
            {
                columns = (id, Column("weight") is >= 0 and int weight ? weight : id + 1);
                continue;
            }

            // In a bare list every cell is an ID.
            string[] ids = columns is null && !hasWeights ? row.Cells : [row[columns?.Id ?? 0]];
            entries.AddRange(ids.Where(cell => cell.Length > 0)
                .Select(cell => new Entry(row.Line, CsvOutput.Unescape(cell), hasWeights ? row[columns?.Weight ?? 1] : "1")));
        }

        return entries;
    }

    private sealed record Entry(int Line, string Id, string Weight);
}
