using System.Runtime.InteropServices;
using System.Text.Json;
using LeakLoc.Cli.Output;
using LeakLoc.Model;

namespace LeakLoc.Cli.Html;

/// <summary>Writes the members of a page's data in the forms that its script reads.</summary>
internal static class PageData
{
    /// <summary>Text from a user's file, with the characters that would reorder or hide their neighbours spelled out.</summary>
    public static void Text(this Utf8JsonWriter json, string name, string text) => json.WriteString(name, Terminal.Printable(text));

    public static void Texts(this Utf8JsonWriter json, string name, IEnumerable<string> texts)
    {
        json.WriteStartArray(name);
        foreach (string text in texts)
        {
            json.WriteStringValue(Terminal.Printable(text));
        }

        json.WriteEndArray();
    }

    public static void Objects<T>(this Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> members)
    {
        json.WriteStartArray(name);
        foreach (var item in items)
        {
            json.WriteStartObject();
            members(item);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    /// <summary>A number for each item as base64 of 32-bit floats, which is short, needs no formatting and has NaN.</summary>
    public static void Packed<T>(this Utf8JsonWriter json, string name, IReadOnlyList<T> items, Func<T, double> value)
    {
        float[] numbers = new float[items.Count];
        for (int i = 0; i < numbers.Length; i++)
        {
            numbers[i] = (float)value(items[i]);
        }

        json.Packed(name, numbers);
    }

    public static void Packed(this Utf8JsonWriter json, string name, float[] numbers) =>
        json.WriteBase64String(name, MemoryMarshal.AsBytes(numbers.AsSpan()));

    /// <summary>A number, unless it is null or not finite.</summary>
    public static void Optional(this Utf8JsonWriter json, string name, double? value)
    {
        if (value is { } number && double.IsFinite(number))
        {
            json.WriteNumber(name, number);
        }
    }

    /// <summary>The units, and the date of time zero as seconds since 1970 on the same wall clock.</summary>
    public static void Frame(this Utf8JsonWriter json, UnitSystem units, DateTime? start = null)
    {
        json.WriteString("flowUnit", units.Flow.Symbol);
        json.WriteString("lengthUnit", units.Length.Symbol);
        json.Optional("start", (start - DateTime.UnixEpoch)?.TotalSeconds);
    }
}
