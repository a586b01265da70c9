using System.Text.Json;
using LeakLoc.Input;
using LeakLoc.Model;
using NetTopologySuite.Features;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO.Converters;

namespace LeakLoc.Cli.Maps;

/// <summary>Reads a user's GeoJSON file. Its coordinates are taken as they are, in the system of the model's map.</summary>
internal static class GeoJsonFile
{
    private const long MaxBytes = 256 << 20;

    /// <summary>Its features that have a geometry. A bare geometry is one feature.</summary>
    /// <exception cref="InputException">The file is missing, too large or not GeoJSON.</exception>
    public static List<IFeature> Read(string path)
    {
        const string Fix = "Export the layer from your GIS as GeoJSON.";
        string text = ReadText(path);
        try
        {
            var options = new JsonSerializerOptions { Converters = { new GeoJsonConverterFactory() } };
            IEnumerable<IFeature?> features = JsonSerializer.Deserialize<Root>(text, JsonSerializerOptions.Web)?.Type switch
            {
                "FeatureCollection" => JsonSerializer.Deserialize<FeatureCollection>(text, options) ?? [],
                "Feature" => [JsonSerializer.Deserialize<IFeature>(text, options)],
                null => throw new InputException(new InputError(path, 0, "This is JSON, but not GeoJSON: it has no type.", Fix)),
                _ => [new Feature(JsonSerializer.Deserialize<Geometry>(text, options), attributes: null)],
            };
            return [.. features.OfType<IFeature>().Where(feature => feature.Geometry is { IsEmpty: false })];
        }
        catch (JsonException error)
        {
            throw new InputException(new InputError(path, (int)(error.LineNumber + 1 ?? 0), "This is not valid GeoJSON.", Fix));
        }
        catch (Exception error) when (error is ArgumentException or InvalidOperationException or FormatException or NotSupportedException)
        {
            throw new InputException(new InputError(path, 0, $"A geometry is not valid: {error.Message.TrimEnd('.')}.", Fix));
        }
    }

    /// <summary>The error for a file that has nothing where the network is.</summary>
    public static InputException Elsewhere(string path, string problem, Coordinate sample, Network network) => new(new InputError(
        path,
        0,
        FormattableString.Invariant($"{problem}: it has coordinates such as {sample.X:G9}, {sample.Y:G9}")
            + (Shapes.PositionsOf(network).FirstOrDefault() is { } own
                ? FormattableString.Invariant($", and the model {own.X:G9}, {own.Y:G9}.")
                : ", and the model has none."),
        "Export it in the coordinate system of the model's [COORDINATES]."));

    private static string ReadText(string path)
    {
        try
        {
            return new FileInfo(path) switch
            {
                { Exists: false } => throw new InputException(
                    new InputError(path, 0, "There is no such file.", "Check its name and folder.")),
                { Length: 0 or > MaxBytes } => throw new InputException(
                    new InputError(path, 0, $"The file is empty, or larger than {MaxBytes >> 20} MB.", "Export just the network's area.")),
                _ => File.ReadAllText(path),
            };
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(
                new InputError(path, 0, $"The file cannot be read: {error.Message}", "Check its name, and that you may read it."));
        }
    }

    private sealed record Root(string? Type);
}
