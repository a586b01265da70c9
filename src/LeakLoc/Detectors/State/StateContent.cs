using System.Collections.Immutable;
using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Serialization;
using LeakLoc.Hydraulics;
using LeakLoc.Model;
using LeakLoc.Sensitivity;

namespace LeakLoc.Detectors;

/// <summary>The first line of a state's file.</summary>
internal sealed record StateHeading(string Product, int Format);

/// <summary>The rest of a state's file. The names here and in its parts are the format.</summary>
/// <param name="Origin">What made it.</param>
/// <param name="Readings">Those that may still be needed.</param>
/// <param name="Baseline">The same of the baseline; null for none.</param>
/// <param name="Operations">All that were ever given.</param>
/// <param name="First">The time of the first reading that there ever was.</param>
/// <param name="Count">How many there have been.</param>
/// <param name="Ledger">What <c>track</c> has concluded; null for any other method, and while it is learning.</param>
internal sealed record StateContent(
    StateOrigin Origin, StoredReadings Readings, StoredReadings? Baseline, ImmutableArray<StoredOperation> Operations, long First,
    long Count, Ledger? Ledger);

/// <summary>What a state was made with.</summary>
/// <param name="Model">The name of the model's file.</param>
/// <param name="Fingerprint">A hash of its elements and their main properties.</param>
/// <param name="Method">The detector's name.</param>
/// <param name="IsMethodChosen">Whether that was left to the watch.</param>
/// <param name="Candidates">What is ranked.</param>
/// <param name="Options">The other options, in words.</param>
internal sealed record StateOrigin(
    string Model, string Fingerprint, string Method, bool IsMethodChosen, PlaceKind Candidates, string Options)
{
    public static StateOrigin Of(Network network, SearchOptions options, ILeakDetector method, bool isChosen) => new(
        Path.GetFileName(network.Source), FingerprintOf(network), method.Name, isChosen, options.Candidates,
        string.Create(
            CultureInfo.InvariantCulture,
            $"leaks of {options.LeakFlow?.Min * 1000:G4}..{options.LeakFlow?.Max * 1000:G4} L/s, type {options.LeakType}, step "
            + $"{options.Step}"));

    /// <summary>
    /// Comments, coordinates and the period play no part, nor do the last digits that another release may round otherwise.
    /// </summary>
    public static string FingerprintOf(Network network)
    {
        var text = new StringBuilder();
        var culture = CultureInfo.InvariantCulture;
        foreach (var node in network.Nodes)
        {
            double demand = (node as Junction)?.Demands.Sum(each => each.BaseFlow * (each.Pattern?.Factors.Average() ?? 1)) ?? 0;
            text.Append(culture, $"{node.Id} {node.Elevation:G6} {demand * network.Options.DemandMultiplier:G5}\n");
        }

        foreach (var link in network.Links)
        {
            var pipe = link as Pipe;
            text.Append(culture, $"{link.Id} {link.From} {link.To} {link.StartsClosed} {(link as Valve)?.Setting:G6} ");
            text.Append(culture, $"{pipe?.Length:G6} {pipe?.Diameter:G6} {pipe?.Roughness:G6}\n");
        }

        return Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text.ToString())));
    }
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower, UseStringEnumConverter = true, IgnoreReadOnlyProperties = true,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals, RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(StateHeading))]
[JsonSerializable(typeof(StateContent))]
internal sealed partial class StateJson : JsonSerializerContext;
