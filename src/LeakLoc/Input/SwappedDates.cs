using System.Globalization;
using System.Text.RegularExpressions;

namespace LeakLoc.Input;

/// <summary>Watches a column of a sheet for dates whose day and month a spreadsheet swapped.</summary>
/// <remarks>
/// Opened in the wrong locale, a file's 11/03 becomes the 3rd of November, while 13/03 fits no month and stays as text. So no date cell
/// is past the 12th, and no date in text is before the 13th.
/// </remarks>
internal sealed partial class SwappedDates
{
    private const int Months = 12;

    private int _swappable;
    private int _leftAsText;
    private bool _isRuledOut;

    /// <summary>The first date in text, and its row.</summary>
    public (int Row, string Text) Example { get; private set; }

    /// <summary>Whether the cells so far show a swap. One cell of either kind may be a title.</summary>
    public bool AreShown => !_isRuledOut && _swappable > 1 && _leftAsText > 1;

    public void See(object? cell, int row)
    {
        if (cell is DateTime { Year: > 1904 } date)
        {
            _isRuledOut |= date.Day > Months && _swappable + _leftAsText > 0;
            _swappable += date.Day <= Months && date.Day != date.Month ? 1 : 0;
        }
        else if (!_isRuledOut && cell is string text && NumericDate().Match(text) is { Success: true } match)
        {
            int larger = Math.Max(Number(match.Groups[1]), Number(match.Groups[2]));
            _isRuledOut = larger <= Months && _swappable + _leftAsText > 0;
            Example = larger > Months && _leftAsText++ == 0 ? (row, match.Value) : Example;
        }

        static int Number(Group digits) => int.Parse(digits.ValueSpan, CultureInfo.InvariantCulture);
    }

    [GeneratedRegex("^([0-9]{1,2})[/.-]([0-9]{1,2})[/.-][0-9]{2,4}")]
    private static partial Regex NumericDate();
}
