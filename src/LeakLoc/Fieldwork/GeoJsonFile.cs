using System.Text.Json;
using LeakLoc.Geography;
using LeakLoc.Input;
using LeakLoc.Model;
using NetTopologySuite.Features;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO.Converters;

namespace LeakLoc.Fieldwork;

/// <summary>Reads a user's GeoJSON file. It is in the model's coordinates or, where their system is known, may be in WGS 84.</summary>
internal static class GeoJsonFile
{
    private const long MaxBytes = 256 << 20;

    /// <summary>Its features that have a geometry, in the model's coordinates. A bare geometry is one feature.</summary>
    /// <exception cref="InputException">The file is missing, too large or not GeoJSON.</exception>
    public static List<IFeature> Read(string path, Georeference? georeference)
    {
        const string Fix = "Export the layer from your GIS as GeoJSON.";
        using var reader = TextFile.Open(path, null, MaxBytes);
        string text = reader.ReadToEnd();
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
            return OnMap([.. features.OfType<IFeature>().Where(feature => feature.Geometry is { IsEmpty: false })], georeference);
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
        "Export it in the coordinate system of the model's [COORDINATES], or in WGS 84 where Georeference.System names that."));

    // GeoJSON is in WGS 84 by its standard, but a GIS exports it in any system. Only degrees put a feature near the network's own.
    private static List<IFeature> OnMap(List<IFeature> features, Georeference? georeference)
    {
        if (georeference is null
            || !features.Exists(feature => feature.Geometry.Coordinates.Any(at => georeference.IsNear(new(at.Y, at.X)))))
        {
            return features;
        }

        foreach (var geometry in features.Select(feature => feature.Geometry))
        {
            geometry.Apply(new Projection(georeference.System));
        }

        return features.FindAll(feature => feature.Geometry.Coordinates.All(at => at.IsValid));
    }

    private sealed record Root(string? Type);

    private sealed class Projection(CoordinateSystem system) : IEntireCoordinateSequenceFilter
    {
        public bool Done => false;

        public bool GeometryChanged => true;

        public void Filter(CoordinateSequence seq)
        {
            for (int i = 0; i < seq.Count; i++)
            {
                var point = system.FromWgs84(new GeoPoint(seq.GetY(i), seq.GetX(i)));
                seq.SetX(i, point?.X ?? double.NaN);
                seq.SetY(i, point?.Y ?? double.NaN);
            }
        }
    }
}
