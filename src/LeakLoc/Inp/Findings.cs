using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using LeakLoc.Input;

namespace LeakLoc.Inp;

/// <summary>Collects a file's errors and warnings, so that one run reports them all.</summary>
internal sealed class Findings(string file)
{
    private const int MostErrors = 50;

    // A suggestion compares a word with every ID of the network.
    private const int MostSuggestions = 5;
    private const int MostWarningsOfAKind = 3;

    private readonly List<InputError> _errors = [];
    private readonly List<Warning> _warnings = [];
    private readonly Dictionary<string, Kind> _kinds = [];
    private int _unlisted;
    private int _suggestions;

    public string File => file;

    public int ErrorCount => _errors.Count + _unlisted;

    public void Error(int line, string problem, string fix)
    {
        if (_errors.Count < MostErrors)
        {
            _errors.Add(new InputError(file, line, problem, fix));
        }
        else
        {
            _unlisted++;
        }
    }

    /// <summary>Records a warning. Those whose message is the same expression are of a kind, and only its first few are listed.</summary>
    public void Warn(int line, string message, [CallerArgumentExpression(nameof(message))] string kind = "")
    {
        if (!_kinds.TryGetValue(kind, out var seen))
        {
            _kinds[kind] = seen = new Kind();
        }

        if (++seen.Count <= MostWarningsOfAKind)
        {
            seen.LastListed = _warnings.Count;
            _warnings.Add(new Warning(message, file, line));
        }
    }

    public string Suggest(ReadOnlySpan<char> typed, IEnumerable<string> known) =>
        _suggestions++ < MostSuggestions ? Wording.Suggest(typed.ToString(), known) : "";

    public void ThrowIfErrors()
    {
        if (ErrorCount > 0)
        {
            throw Refusal();
        }
    }

    /// <summary>The warnings in the file's order.</summary>
    public ImmutableArray<Warning> Warnings()
    {
        if (_warnings.Count == 0)
        {
            return [];
        }

        var warnings = _warnings.ToArray();
        foreach (var kind in _kinds.Values.Where(kind => kind.Count > MostWarningsOfAKind))
        {
            var last = warnings[kind.LastListed];
            string more = Wording.Count(kind.Count - MostWarningsOfAKind, "more line");
            warnings[kind.LastListed] = last with { Message = $"{last.Message} The like is found on {more}." };
        }

        return [.. warnings.OrderBy(warning => warning.Line)];
    }

    /// <summary>The errors so far, with one after which reading cannot go on.</summary>
    public InputException Fatal(int line, string problem, string fix)
    {
        _errors.Add(new InputError(file, line, problem, fix));
        return Refusal();
    }

    private InputException Refusal()
    {
        List<InputError> errors = [.. _errors.OrderBy(error => error.Line > 0 ? error.Line : int.MaxValue)];
        if (_unlisted > 0)
        {
            errors.Add(new InputError(
                file, 0, $"The file has {Wording.Count(_unlisted, "more error")}.", "Mend those above and try again."));
        }

        return new InputException(errors);
    }

    private sealed class Kind
    {
        public int Count { get; set; }

        public int LastListed { get; set; }
    }
}
