namespace LeakLoc.Inp.Editing;

/// <summary>A line of a control or a rule that gives a link's setting, or tests it.</summary>
/// <param name="Line">Either <c>LINK id value …</c>, or a clause such as <c>AND VALVE id SETTING = value</c>.</param>
/// <param name="Link">The link's ID.</param>
/// <param name="Token">The place of the value.</param>
internal sealed record SettingLine(InpLine Line, string Link, int Token)
{
    private const int ControlValue = 2;
    private const int ClauseAttribute = 3;
    private const int ClauseValue = 5;

    public static IEnumerable<SettingLine> AllIn(InpDocument document)
    {
        foreach (var line in document.Lines(Section.Controls).Where(line => line.Number(ControlValue) is not null))
        {
            yield return new SettingLine(line, line[1], ControlValue);
        }

        // An AND goes on with whatever came before it. A number in an action is a setting, whatever word stands before it.
        bool acting = false;
        foreach (var line in document.Lines(Section.Rules))
        {
            acting = line.Is(0, "THEN") || line.Is(0, "ELSE") || (acting && line.Is(0, "AND"));
            if ((acting || line.Is(ClauseAttribute, "SETT")) && line.Number(ClauseValue) is not null)
            {
                yield return new SettingLine(line, line[2], ClauseValue);
            }
        }
    }

    /// <summary>Replaces the setting by a function of it, in the file's units.</summary>
    public void Change(Func<double, double> change) => Line.Set(Token, change(Line.Number(Token).GetValueOrDefault()));
}
