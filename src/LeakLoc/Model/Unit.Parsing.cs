using System.Diagnostics.CodeAnalysis;
using System.Text;

namespace LeakLoc.Model;

public sealed partial record Unit
{
    private const int LongestSpelling = 40;

    /// <summary>Reads a unit in any of its usual spellings and any letter case, such as <c>psi</c>, <c>mH2O</c> or <c>m³/h</c>.</summary>
    /// <remarks>
    /// <c>ML/d</c> is megalitres a day however it is cased, and <c>MPa</c> megapascals: mains are not metered in millilitres.
    /// A height of water, such as <c>mWC</c>, is a <see cref="Dimension.Length"/>.
    /// </remarks>
    public static bool TryParse(string? text, [NotNullWhen(true)] out Unit? unit)
    {
        unit = text is null || text.Length > LongestSpelling ? null : Find(Simplify(text));
        return unit is not null;
    }

    /// <summary>Reads also what only loggers give: volumes, and absolute pressures such as <c>psia</c> or <c>bar (abs)</c>.</summary>
    internal static bool TryParseLogged(string text, [NotNullWhen(true)] out Unit? unit)
    {
        string key = text.Length > LongestSpelling ? "" : Simplify(text);
        unit = Find(key) ?? FindVolume(key) ?? FindAbsolute(key);
        return unit is not null;
    }

    private static Unit? FindVolume(string key) => ShortVolume(key) switch
    {
        "m3" => new("m3", Dimension.Volume, 1),
        "l" => new("L", Dimension.Volume, 0.001),
        "ml" => new("ML", Dimension.Volume, 1000),
        "ft3" => new("ft3", Dimension.Volume, Cfs.Size),
        "ccf" or "hcf" => new("ccf", Dimension.Volume, Cfs.Size * 100),
        "gal" => new("gal", Dimension.Volume, Gpm.Size * 60),
        "kgal" => new("kgal", Dimension.Volume, Gpm.Size * 60 * 1000),
        "mgal" => new("Mgal", Dimension.Volume, Mgd.Size * 86400),
        "af" => new("acre-ft", Dimension.Volume, Afd.Size * 86400),
        _ => null,
    };

    // A bare "a" follows only a true pressure: "mA" is a current.
    private static Unit? FindAbsolute(string key)
    {
        var gauge = key.EndsWith("absolute", StringComparison.Ordinal) ? FindPressure(key[..^8]) ?? FindHeight(key[..^8])
            : key.EndsWith("abs", StringComparison.Ordinal) ? FindPressure(key[..^3]) ?? FindHeight(key[..^3])
            : key.EndsWith('a') ? FindPressure(key[..^1])
            : null;
        return gauge is null ? null : gauge with { Symbol = $"{gauge.Symbol} abs", IsAbsolute = true };
    }

    private static Unit? Find(string key) => FindHeight(key) ?? FindPressure(key) ?? FindFlow(key);

    private static string Simplify(string text)
    {
        var key = new StringBuilder(text.Length);
        foreach (char letter in text)
        {
            if (!char.IsWhiteSpace(letter) && letter is not ('.' or '^' or '_' or '·' or '*' or '(' or ')'))
            {
                key.Append(letter switch
                {
                    '³' => '3',
                    '²' or '₂' => '2',
                    '¹' => '1',
                    '⁻' or '−' => '-',
                    'ℓ' => 'l',
                    _ => char.ToLowerInvariant(letter),
                });
            }
        }

        return key.Replace("meter", "metre").Replace("liter", "litre").Replace("per", "/").ToString();
    }

    private static Unit? FindHeight(string key)
    {
        // "Of water" as English, German, Spanish, French and Dutch loggers write it, and heights above a datum.
        ReadOnlySpan<string> suffixes =
            ["h2o", "h20", "wc", "wg", "ws", "ca", "ce", "wk", "ofwater", "water", "head", "hd", "aod", "asl", "ahd"];
        foreach (string suffix in suffixes)
        {
            if (key.EndsWith(suffix, StringComparison.Ordinal))
            {
                key = key[..^suffix.Length];
                break;
            }
        }

        return key switch
        {
            "m" or "metre" or "metres" or "metros" => Metre,
            "ft" or "foot" or "feet" => Foot,
            "cm" or "centimetre" or "centimetres" => new("cm", Dimension.Length, 0.01),
            "mm" or "millimetre" or "millimetres" => new("mm", Dimension.Length, 0.001),
            "km" or "kilometre" or "kilometres" => new("km", Dimension.Length, 1000),
            "mi" or "mile" or "miles" => new("mi", Dimension.Length, 1609.344),
            "in" or "inch" or "inches" => new("in", Dimension.Length, Epanet.Foot / 12),
            _ => null,
        };
    }

    // A trailing "g" says gauge, which is what a model's pressures are.
    private static Unit? FindPressure(string key) => key switch
    {
        "psi" or "psig" or "lb/in2" or "lbf/in2" => Psi,
        "kpa" or "kpag" or "kilopascal" or "kilopascals" or "kn/m2" => Kilopascal,
        "bar" or "bars" or "barg" => Bar,
        "mbar" or "mbarg" or "millibar" => Millibar,
        "mpa" or "mpag" => Megapascal,
        "hpa" => new("hPa", Dimension.Pressure, Kilopascal.Size / 10),
        "pa" or "pascal" or "pascals" => Pascal,
        "atm" => new("atm", Dimension.Pressure, Kilopascal.Size * 101.325),
        "kgf/cm2" or "kg/cm2" or "kp/cm2" => new("kgf/cm2", Dimension.Pressure, Kilopascal.Size * 98.0665),
        _ => null,
    };

    private static Unit? FindFlow(string key) => key switch
    {
        "lps" or "ls-1" or "l/s" => Lps,
        "lpm" or "lmin-1" or "l/min" => Lpm,
        "mld" or "ml/d" or "tcmd" => Mld,
        "cmh" or "m3h" or "m3h-1" or "m3/h" => Cmh,
        "cmd" or "m3d" or "m3d-1" or "m3/d" => Cmd,
        "cms" or "cumec" or "cumecs" or "m3s" or "m3s-1" or "m3/s" => Cms,
        "cfs" or "cusec" or "cusecs" or "ft3/s" => Cfs,
        "gpm" or "usgpm" or "gal/min" => Gpm,
        "mgd" or "usmgd" or "mgal/d" => Mgd,
        "imgd" => Imgd,
        "afd" or "af/d" => Afd,
        "lph" or "l/h" => new("L/h", Dimension.Flow, Lps.Size / 3600),
        "lpd" or "l/d" => new("L/d", Dimension.Flow, Lps.Size / 86400),
        "m3/min" => new("m3/min", Dimension.Flow, Cmh.Size * 60),
        "cfm" or "ft3/min" => new("cfm", Dimension.Flow, Cfs.Size / 60),
        "gph" or "gal/h" => new("gph", Dimension.Flow, Gpm.Size / 60),
        "gpd" or "gal/d" => new("gpd", Dimension.Flow, Mgd.Size / 1e6),
        "igpm" or "ukgpm" => new("Igpm", Dimension.Flow, Imgd.Size * 1440 / 1e6),
        _ => key.Split('/') is [var volume, var time] && $"{ShortVolume(volume)}/{ShortTime(time)}" is var brief && brief != key
            ? FindFlow(brief)
            : null,
    };

    private static string ShortVolume(string volume) => volume switch
    {
        "litre" or "litres" or "lt" or "ltr" or "lts" or "dm3" => "l",
        "megalitre" or "megalitres" => "ml",
        "cubicmetre" or "cubicmetres" or "cum" or "cbm" or "mc" or "kl" => "m3",
        "cubicfeet" or "cuft" or "cf" => "ft3",
        "gallon" or "gallons" or "gals" or "usgal" => "gal",
        "mg" or "milliongallons" => "mgal",
        "acre-ft" or "acre-feet" or "acreft" or "ac-ft" => "af",
        _ => volume,
    };

    private static string ShortTime(string time) => time switch
    {
        "sec" or "second" or "seg" or "sek" => "s",
        "m" or "mn" or "minute" => "min",
        "hr" or "hour" or "std" => "h",
        "day" or "j" => "d",
        _ => time,
    };
}
