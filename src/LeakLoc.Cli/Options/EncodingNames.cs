using System.Text;

namespace LeakLoc.Cli.Options;

/// <summary>The framework knows encodings by the IANA's names. People also write those of Python, iconv and Windows.</summary>
internal static class EncodingNames
{
    /// <exception cref="ArgumentException">No encoding has the name.</exception>
    /// <exception cref="NotSupportedException">It is not one that can be read.</exception>
    public static Encoding Find(string name)
    {
        string key = string.Concat(name.Where(char.IsAsciiLetterOrDigit)).ToLowerInvariant();
        string letters = key.TrimEnd("0123456789".ToCharArray());
        string digits = key[letters.Length..];
        if (letters is "" or "cp" or "win" or "windows" or "ms" or "ibm" or "dos" or "oem"
            && int.TryParse(digits, out int page) && page > 0)
        {
            return CodePagesEncodingProvider.Instance.GetEncoding(page) ?? Encoding.GetEncoding(page);
        }

        string standard = key switch
        {
            "utf8" or "utf8sig" or "utf8bom" => "utf-8",
            "utf16" or "utf16le" or "utf16be" or "utf32" => $"utf-{key[3..]}",
            "ansi" => "windows-1252",
            "sjis" or "shiftjis" => "shift_jis",
            "eucjp" or "euckr" or "euccn" => $"euc-{key[3..]}",
            "koi8r" or "koi8u" => $"koi8-{key[4..]}",
            "macroman" => "macintosh",
            _ when letters == "iso" && digits.StartsWith("8859", StringComparison.Ordinal) => $"iso-8859-{digits[4..]}",
            _ when letters == "latin" => key,
            _ => name,
        };
        return CodePagesEncodingProvider.Instance.GetEncoding(standard) ?? Encoding.GetEncoding(standard);
    }
}
