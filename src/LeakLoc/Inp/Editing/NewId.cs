using System.Globalization;
using System.Text;
using LeakLoc.Model;

namespace LeakLoc.Inp.Editing;

/// <summary>Makes IDs that EPANET can read.</summary>
internal static class NewId
{
    /// <summary>A free ID as near as may be to one that is wanted. One that is too long keeps its ending, such as <c>-zone2</c>.</summary>
    public static string Like(string wanted, Func<string, bool> isTaken)
    {
        string plain = string.Concat(wanted.Select(letter => letter is <= ' ' or ';' or '"' or '[' ? '_' : letter));
        int dash = plain.LastIndexOf('-');
        var (stem, ending) = dash > 0 && Bytes(plain[dash..]) <= Epanet.MaxIdBytes / 2 ? (plain[..dash], plain[dash..]) : (plain, "");
        return Enumerable.Range(1, int.MaxValue)
            .Select(attempt => Fitted(stem, attempt == 1 ? ending : string.Create(CultureInfo.InvariantCulture, $"{ending}-{attempt}")))
            .First(id => id.Length > 0 && !isTaken(id));
    }

    // Counted in UTF-8, so that the ID still fits when the file is saved in that.
    private static int Bytes(string text) => Encoding.UTF8.GetByteCount(text);

    private static string Fitted(string stem, string ending)
    {
        int room = Epanet.MaxIdBytes - Bytes(ending);
        return string.Concat(stem.EnumerateRunes().TakeWhile(letter => (room -= letter.Utf8SequenceLength) >= 0)) + ending;
    }
}
