using LeakLoc.Cli.Output;
using LeakLoc.Locators;

namespace LeakLoc.Cli.Html;

/// <summary>How the report and the crew's sheet name an answer: to a reader, and in their addresses, as picker.js reads them.</summary>
internal sealed class AnswerAddress(IReadOnlyList<Answer> answers)
{
    private readonly bool _hasMethods = answers.Any(answer => answer.Method != answers[0].Method);

    /// <summary>Such as <c>alarm 2, by bayes</c>; empty for the only answer to readings that have no cases.</summary>
    public string Label(Answer answer) =>
        !_hasMethods ? answer.Case : answer.Case.Length == 0 ? $"By {answer.Method}" : $"{answer.Case}, by {answer.Method}";

    /// <summary>What follows the '#'. It goes by names, so a link still holds when a later run has found more.</summary>
    public string Fragment(Answer answer) =>
        string.Join('&', new[] { Pair("show", answer.Case), Pair("method", _hasMethods ? answer.Method : "") }.OfType<string>());

    public Anchor In(string file, Answer answer, string text) => new(text, Fragment(answer) is { Length: > 0 } at ? $"{file}#{at}" : file);

    private static string? Pair(string key, string value) => value.Length == 0 ? null
        : $"{key}={Uri.EscapeDataString(Terminal.Printable(value)).Replace("%20", "+", StringComparison.Ordinal)}";
}
