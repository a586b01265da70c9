using System.Buffers;
using System.Collections.Immutable;
using System.Text;
using System.Text.RegularExpressions;
using LeakLoc.Input;

namespace LeakLoc.Districts;

/// <summary>A district metered area, with the files that describe it. Immutable.</summary>
/// <param name="Name">No other district's may be the same but for its letter case.</param>
public sealed partial record District(string Name)
{
    /// <summary>Its meters as a sum, such as <c>North + South - Export</c>. Null for those of its model, or else one of its name.</summary>
    public string? Inflow { get; init; }

    /// <summary>The path of its EPANET model; null if only its inflow is watched.</summary>
    public string? Model { get; init; }

    /// <summary>The path of the model's sensor file; null if the readings are named after its elements.</summary>
    public string? Sensors { get; init; }

    /// <summary>A file or folder of its own readings; null for <see cref="DistrictWatch.Measurements"/>.</summary>
    public string? Measurements { get; init; }

    /// <summary>The path of a list of what people did there; null for none.</summary>
    public string? Operations { get; init; }

    /// <summary>The number of properties that it supplies; null if unknown.</summary>
    public int? Properties { get; init; }

    /// <summary>The length of its mains in m; null if unknown.</summary>
    public double? Mains { get; init; }

    /// <summary>What its customers use in the night's lowest hour, in m³/s; null if unknown.</summary>
    public double? NightUse { get; init; }

    /// <summary>What is wrong with its row of the list; null if nothing.</summary>
    internal InputError? Fault { get; init; }

    /// <summary>A name as that of a file on any system. What is no letter, digit, space or dash is written as in a web address.</summary>
    public static string FileNameOf(string name)
    {
        ArgumentNullException.ThrowIfNull(name);
        var text = new StringBuilder();
        Span<byte> bytes = stackalloc byte[4];
        for (int at = 0, length; at < name.Length; at += length)
        {
            bool isValid = Rune.DecodeFromUtf16(name.AsSpan(at), out var rune, out length) == OperationStatus.Done;
            bool isInside = at > 0 && at + length < name.Length;
            if (isValid && (Rune.IsLetterOrDigit(rune) || rune.Value is '-' or '_' || (rune.Value == ' ' && isInside))
                && !(at == 0 && WindowsDevice().IsMatch(name)))
            {
                text.Append(rune);
                continue;
            }

            foreach (byte part in bytes[..rune.EncodeToUtf8(bytes)])
            {
                text.Append('%').Append(Convert.ToHexString([part]));
            }
        }

        return text.ToString();
    }

    [GeneratedRegex(@"^(?:con|prn|aux|nul|com\d|lpt\d)$", RegexOptions.IgnoreCase)]
    private static partial Regex WindowsDevice();
}

/// <summary>What a list of districts holds.</summary>
/// <param name="Districts">In the order of their rows.</param>
/// <param name="Warnings">What was irregular in the file.</param>
public sealed record DistrictList(ImmutableArray<District> Districts, ImmutableArray<Warning> Warnings);
