namespace LeakLoc.Inp.Editing;

/// <summary>A line on which a control or a rule acts on a link: <c>LINK id value …</c> or <c>THEN PUMP id STATUS IS value</c>.</summary>
internal sealed class ActionLine(InpLine line, bool inRule)
{
    private const int RuleAttribute = 3;

    private readonly int _value = inRule ? 5 : 2;

    public string Link => line[inRule ? 2 : 1];

    public bool Opens => line.Is(_value, "OPEN");

    /// <summary>The number that it gives, in the file's units; null if it gives a status.</summary>
    public double? Setting => line.Number(_value);

    public static IEnumerable<ActionLine> AllIn(InpDocument document)
    {
        foreach (var line in document.Lines(Section.Controls))
        {
            yield return new ActionLine(line, inRule: false);
        }

        // An AND goes on with whatever came before it, be that a premise or an action.
        bool acting = false;
        foreach (var line in document.Lines(Section.Rules))
        {
            acting = line.Is(0, "THEN") || line.Is(0, "ELSE") || (acting && line.Is(0, "AND"));
            if (acting)
            {
                yield return new ActionLine(line, inRule: true);
            }
        }
    }

    public void Set(double setting)
    {
        if (inRule && Setting is null)
        {
            line[RuleAttribute] = "SETTING";
        }

        line.Set(_value, setting);
    }
}
