using System.Collections;
using System.Globalization;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Security.Cryptography;
using System.Text.Json;
using System.Text.Json.Nodes;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Studies.Storage;

/// <summary>
/// Puts a study's settings on record, in SI. It goes by reflection, so that no setting, nor a user's own method's, is ever left out.
/// </summary>
internal static class SettingsJson
{
    // A user's method may hold objects that refer back to it.
    private const int DeepestSetting = 3;

    /// <summary>An object's public properties, less some.</summary>
    public static JsonObject Of(object settings, params string[] except) => Members(settings, 0, except);

    /// <summary>A study's settings with its field conditions, if it has any, and all that its methods are then told.</summary>
    public static JsonObject With(JsonObject settings, FieldConditions? field, SearchOptions told)
    {
        if (field is not null)
        {
            (settings["field"], settings["told"]) = (Of(field), Of(told, nameof(SearchOptions.Threads)));
        }

        return settings;
    }

    public static JsonArray Sensors(IEnumerable<Sensor> sensors) =>
        [.. sensors.Select(sensor => Of(sensor, nameof(Sensor.Unit), nameof(Sensor.Stays)))];

    /// <summary>The model's period, and a hash of all that was understood of it. Its name, comments and layout play no part.</summary>
    public static JsonObject Of(Network network)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        Flatten(writer,
            new object[] { network.Nodes, network.Links, network.Options, network.Times, network.Controls, network.Rules }, [], []);
        return new JsonObject
        {
            ["duration"] = network.Times.Duration,
            ["step"] = network.Times.ReportStep,
            ["demand_multiplier"] = network.Options.DemandMultiplier,
            ["hash"] = Convert.ToHexStringLower(SHA256.HashData(bytes.ToArray())),
        };
    }

    private static JsonObject Members(object settings, int depth, params string[] except) => new(
        from property in settings.GetType().GetProperties(BindingFlags.Public | BindingFlags.Instance)
            .OrderBy(property => property.Name, StringComparer.Ordinal)
        where property.CanRead && property.GetIndexParameters().Length == 0 && !property.PropertyType.IsByRefLike
            && !except.Contains(property.Name)
        select KeyValuePair.Create(
            JsonNamingPolicy.SnakeCaseLower.ConvertName(property.Name), Value(property.GetValue(settings), depth + 1)));

    private static JsonNode? Value(object? value, int depth) => value switch
    {
        null => null,
        string text => text,
        bool flag => flag,
        Enum choice => JsonNamingPolicy.SnakeCaseLower.ConvertName(choice.ToString()),
        int or long => Convert.ToInt64(value, null),
        double number when double.IsFinite(number) => number,
        TimeSpan time => time.TotalSeconds,
        IFormattable other => other.ToString(null, CultureInfo.InvariantCulture),

        // A dictionary's own order differs from one process to the next.
        IDictionary table => new JsonObject(table.Keys.Cast<object>()
            .Select(key => KeyValuePair.Create(Convert.ToString(key, CultureInfo.InvariantCulture) ?? "", Value(table[key], depth + 1)))
            .OrderBy(entry => entry.Key, StringComparer.Ordinal)),
        _ when depth >= DeepestSetting || value is Delegate or Network => value.GetType().Name,
        IEnumerable items => new JsonArray([.. items.Cast<object?>().Select(item => Value(item, depth + 1))]),
        _ => Members(value, depth),
    };

    private static void Flatten(BinaryWriter writer, object? value, Dictionary<Type, FieldInfo[]> fields, Dictionary<Pattern, int> patterns)
    {
        switch (value)
        {
            case null or string:
                writer.Write(value as string ?? "\0");
                break;
            case IConvertible number:
                writer.Write(number.ToDouble(null));
                break;
            case Pattern pattern when !patterns.TryAdd(pattern, patterns.Count):
                writer.Write(patterns[pattern]);
                break;
            case IEnumerable items:
                foreach (object? item in items)
                {
                    Flatten(writer, item, fields, patterns);
                }

                writer.Write("end");
                break;
            case ITuple tuple:
                writer.Write(value.GetType().Name);
                for (int item = 0; item < tuple.Length; item++)
                {
                    Flatten(writer, tuple[item], fields, patterns);
                }

                break;
            case not null when value.GetType().Assembly != typeof(Network).Assembly:
                // A native build knows the fields of this library's types only, and would leave the others out unnoticed.
                throw new NotSupportedException($"A {value.GetType().Name} in a model cannot be put on record.");
            default:
                var type = value.GetType();
                writer.Write(type.Name);
                foreach (var field in fields.TryGetValue(type, out var known) ? known : fields[type] = [.. FieldsOf(type)])
                {
                    Flatten(writer, field.GetValue(value), fields, patterns);
                }

                break;
        }
    }

    private static IEnumerable<FieldInfo> FieldsOf(Type? type) => type is null ? []
        : type.GetFields(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly)
            .Where(field => !field.Name.Contains(nameof(Link.Description), StringComparison.Ordinal))
            .OrderBy(field => field.Name, StringComparer.Ordinal).Concat(FieldsOf(type.BaseType));
}
