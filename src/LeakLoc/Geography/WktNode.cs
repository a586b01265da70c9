using System.Globalization;
using System.Text.RegularExpressions;
using LeakLoc.Input;

namespace LeakLoc.Geography;

/// <summary>One <c>KEYWORD["name", numbers, nodes]</c> of the well-known text that describes a coordinate system.</summary>
internal sealed partial class WktNode(string keyword, int line)
{
    // Real files nest about seven deep.
    private const int Deepest = 32;

    /// <summary>In capitals.</summary>
    public string Keyword { get; } = keyword.ToUpperInvariant();

    public int Line { get; } = line;

    /// <summary>Its quoted texts and bare words.</summary>
    public List<string> Words { get; } = [];

    public List<double> Numbers { get; } = [];

    public List<WktNode> Children { get; } = [];

    public string Name => Words.FirstOrDefault("");

    /// <summary>A name without the case and the punctuation in which programs differ.</summary>
    public static string Key(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    /// <summary>The first node of a text; null if the text does not begin with one. ArcGIS puts a system of heights after it.</summary>
    /// <exception cref="InputException">The node is not whole.</exception>
    public static WktNode? Parse(string text, string path)
    {
        var open = new Stack<WktNode>();
        int line = 1;
        for (var token = Token().Match(text); token.Success && open.Count < Deepest; token = token.NextMatch())
        {
            line += token.Groups["space"].ValueSpan.Count('\n');
            if (token.Groups["keyword"] is { Success: true } keyword)
            {
                var node = new WktNode(keyword.Value, line);
                open.FirstOrDefault()?.Children.Add(node);
                open.Push(node);
            }
            else if (open.Count == 0)
            {
                return null;
            }
            else if (token.Groups["word"] is { Success: true } word)
            {
                open.Peek().Add(word.Value);
                line += word.ValueSpan.Count('\n');
            }
            else if (open.Pop() is var closed && open.Count == 0)
            {
                return closed;
            }
        }

        return open.Count == 0 ? null : throw new InputException(
            path, open.Peek().Line, $"The bracket of {open.Peek().Keyword} is never closed.", "Save the file again from your GIS.");
    }

    /// <summary>The first child with one of some keywords.</summary>
    public WktNode? Child(params string[] keywords) => Children.Find(child => keywords.Contains(child.Keyword));

    /// <summary>The first node with one of some keywords, among this one and all within it.</summary>
    public WktNode? Find(params string[] keywords) =>
        keywords.Contains(Keyword) ? this : Children.Select(child => child.Find(keywords)).FirstOrDefault(found => found is not null);

    [GeneratedRegex("""\G(?<space>[\s,]*)(?:(?<keyword>[A-Za-z]\w*)\s*[\[(]|(?<word>(?:"[^"]*")+|[^\s,"\[\]()]+)|[\])])""")]
    private static partial Regex Token();

    private void Add(string word)
    {
        if (double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) && double.IsFinite(number))
        {
            Numbers.Add(number);
        }
        else
        {
            Words.Add(word.Trim('"'));
        }
    }
}
