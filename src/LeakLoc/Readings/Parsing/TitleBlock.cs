using System.Text.RegularExpressions;
using LeakLoc.Model;

namespace LeakLoc.Readings.Parsing;

/// <summary>What the rows above a table say of it: its logger, units, clock, start and interval.</summary>
internal sealed partial class TitleBlock
{
    private const int LongestCell = 400;

    private readonly List<string> _names = [];
    private readonly List<string> _mentions = [];
    private readonly List<(SensorKind? Kind, string Unit)> _units = [];
    private readonly HashSet<int> _factLines = [];
    private string _startDate = "";
    private string _startClock = "";
    private string _day = "";
    private int _channel;

    public TitleBlock(IEnumerable<TextRow> rows)
    {
        foreach (var row in rows)
        {
            if (Take([.. row.Cells.SelectMany(Parts).Where(cell => cell.Length > 0)]))
            {
                _factLines.Add(row.Line);
            }
        }
    }

    /// <summary>What is given as the site, logger or tag.</summary>
    public IReadOnlyList<string> Names => _names;

    /// <summary>Whatever else stands alone or after a key, and may be a logger's name.</summary>
    public IEnumerable<string> Mentions => _mentions.Where(text => !NumberText.IsNumber(text));

    /// <summary>For each numbered channel that is described, what its column would be headed, such as <c>Pressure [m]</c>.</summary>
    public Dictionary<int, string> Channels { get; } = [];

    /// <summary>What the readings are said to be of; null if nothing says.</summary>
    public SensorKind? Kind { get; private set; }

    /// <summary>The clock that the times are said to follow; null if nothing says.</summary>
    public StatedClock? Clock { get; private set; }

    public DateOrder Order { get; private set; }

    /// <summary>The date and time of the first reading, as written; empty if nothing says.</summary>
    public string Start => (_startDate.Length > 0 ? _startDate : _day) is { Length: > 0 } date
        ? _startClock.Length > 0 ? $"{StampText.WithoutMidnight(date)} {_startClock}" : date
        : "";

    /// <summary>Whether <see cref="Start"/> is only a report's date, which may as well be that of its export.</summary>
    public bool StartIsDay => _startDate.Length == 0 && _startClock.Length == 0;

    /// <summary>The date and time of the last reading, as written; empty if nothing says.</summary>
    public string End { get; private set; } = "";

    /// <summary>Whether it states a unit, a clock or the order of dates.</summary>
    public bool SpeaksOfReadings => _units.Count > 0 || Clock is not null || Order != DateOrder.Unknown;

    /// <summary>The time between readings; null if nothing says.</summary>
    public TimeSpan? Interval { get; private set; }

    /// <summary>The number of readings; null if nothing says.</summary>
    public double? Count { get; private set; }

    /// <summary>What is given as a unit, a time zone or an interval, and is not understood as one.</summary>
    public List<string> NotUnderstood { get; } = [];

    /// <summary>The unit of a file that holds one logger's readings, as written; empty unless just one is stated.</summary>
    public string OnlyUnit => _units is [var only] ? only.Unit : "";

    /// <summary>Whether a row was understood as part of the title.</summary>
    public bool Holds(TextRow row) => _factLines.Contains(row.Line);

    /// <summary>The unit that the title gives a sensor, as written; empty if none suits it.</summary>
    public string UnitOf(Sensor sensor, Network network)
    {
        // "Units: bar" over pressures and levels speaks of the pressures.
        bool Suits(string text) => !sensor.Kind.IsControl() && SensorUnits.Parse(sensor, text, network) is { } unit
            && (unit.Dimension != Dimension.Pressure || sensor.Kind == SensorKind.Pressure);

        return _units.Where(each => each.Kind == sensor.Kind)
            .Concat(_units.Where(each => each.Kind is null && Suits(each.Unit)).OrderBy(each => IsLength(each.Unit)))
            .Select(each => each.Unit).FirstOrDefault("");
    }

    /// <summary>Whether this states a unit or a clock that another title does not.</summary>
    public bool Departs(TitleBlock other) => _units.Except(other._units).Any() || (Clock is not null && Clock.Text != other.Clock?.Text);

    /// <summary>Takes from the title of a whole workbook what this one leaves unsaid.</summary>
    public void FillFrom(TitleBlock? cover)
    {
        Clock ??= cover?.Clock;
        Order = Order == DateOrder.Unknown && cover is not null ? cover.Order : Order;
        _units.AddRange(_units.Count == 0 && cover is not null ? cover._units : []);
    }

    // No fact needs a long cell, and the patterns would be slow on one.
    private static string[] Parts(string cell) =>
        cell.Length > LongestCell ? [] : NextPair().Split(cell is ['\'', .. var inner, '\''] ? inner : cell.TrimStart('#', ';', '/', ' '));

    private static bool IsLength(string text) => Unit.TryParse(text, out var unit) && unit.Dimension == Dimension.Length;

    private static TimeSpan? ParseInterval(string value, string unit)
    {
        // A bare number could be of seconds, minutes or hours, and 15:00 of minutes or hours.
        string text = NumberText.IsNumber(value) ? $"{value} {unit}".Trim() : Vocabulary.Key(unit) == "mmss" ? $"0:{value}" : value;
        bool isDoubtful = NumberText.IsNumber(text) || (text.Split(':') is [var lead, _] && lead.TrimStart('0') is not ("" or "1")
            && !Vocabulary.Key(unit).StartsWith('h'));
        return !isDoubtful && Quantity.TryParseTime(text.Replace(',', '.'), out var interval) && interval > TimeSpan.Zero
            ? interval
            : null;
    }

    private bool Take(string[] cells)
    {
        if (TakeChannel(cells) || TakeSchedule(cells))
        {
            return true;
        }

        bool understood = false;
        _channel = cells is [var first, ..] && ChannelNumber().Match(first) is { Success: true } number ? number.Value[^1] - '0' : _channel;
        _mentions.AddRange(cells is [_, var second] ? [second] : []);
        if (cells is [var alone])
        {
            string bare = alone.Trim('[', ']', '(', ')');
            _mentions.Add(alone);
            _units.AddRange(SensorUnits.IsUnit(bare) ? [(null, bare)] : []);
        }

        if (Clock is null && cells.Length > 0 && !TitleKeys.IsOfExport(cells))
        {
            Clock = cells.Select(cell => ClockInSentence().Match(cell)).Where(said => said.Success)
                .Select(said => StatedClock.Parse(said.Groups["clock"].Value)).FirstOrDefault(clock => clock is not null);
            understood = Clock is not null;
        }

        for (int at = 0; at < cells.Length; at++)
        {
            if (KeyAndValue().Match(cells[at]) is { Success: true } pair)
            {
                var (key, value) = (pair.Groups[1].Value, pair.Groups[2].Value);
                _mentions.Add(value);
                understood |= TakePair(key, value, cells[(at + 1)..]) || TakeSentence(value);
            }
            else if (at + 1 < cells.Length && TakePair(cells[at].TrimEnd(':', '=', ' '), cells[at + 1], cells[(at + 2)..]))
            {
                understood = true;
                at++;
            }
            else
            {
                understood |= TakeSentence(cells[at]);
            }
        }

        return understood;
    }

    // As data loggers write it: ch,1,pressure,m
    private bool TakeChannel(string[] cells)
    {
        if (cells is not [var key, var number, var what, var unit, ..] || Vocabulary.Key(key) is not ("ch" or "channel")
            || !NumberText.IsNumber(number))
        {
            return false;
        }

        Kind = _units.Count == 0 ? Vocabulary.KindOf(what) : null;
        _units.Add((Vocabulary.KindOf(what), unit));
        return true;
    }

    // As data loggers write it: time,15/05/25,00:00,15,min,96
    private bool TakeSchedule(string[] cells)
    {
        if (cells is not [var key, var date, var clock, var step, var unit, .. var rest] || Vocabulary.RoleOf(key) != Role.Time
            || !StampText.IsStamp($"{date} {clock}") || ParseInterval(step, unit) is not { } interval)
        {
            return false;
        }

        (_startDate, _startClock, Interval) = (date, clock, interval);
        Count = rest is [var count] && NumberText.TryParse(count, out double number) ? number : null;
        return true;
    }

    private bool TakePair(string key, string value, string[] following)
    {
        var (name, bracket) = Vocabulary.SplitBracket(key);
        string next = following.FirstOrDefault("");
        string moment = StampText.IsStamp(next) && StampText.IsStamp($"{value} {next}") ? $"{value} {next}" : value;
        if (_channel > 0 && (Vocabulary.KindOf(Vocabulary.SplitBracket(value).Name) is not null || TitleKeys.Of(key) == TitleKey.Unit))
        {
            string said = Channels.GetValueOrDefault(_channel, "");
            Channels[_channel] = TitleKeys.Of(key) == TitleKey.Unit ? $"{said} [{value}]" : $"{value} {said}".Trim();
        }

        switch (TitleKeys.Of(key))
        {
            case TitleKey.Zone:
                var clock = StatedClock.Parse(key, value);
                Clock = clock ?? Clock;
                return Understood(clock is not null, key, value);
            case TitleKey.Times when !StampText.IsStamp(value) && StatedClock.Parse(value) is { } said:
                Clock ??= said;
                return true;
            case TitleKey.Start when TakeStart(moment):
                Clock ??= StatedClock.Parse(bracket);
                return true;
            case TitleKey.End when StampText.IsStamp(moment):
                End = moment;
                return true;
            case TitleKey.Day when _startDate.Length == 0 && StampText.TryParse(moment, DateOrder.Unknown, out var day, out _)
                && day.IsDated && day.Milliseconds % Stamp.Day == 0:
                _day = moment;
                return true;
            case TitleKey.Interval:
                var interval = ParseInterval(value, bracket.Length > 0 ? bracket : next);
                Interval = interval ?? Interval;
                return Understood(interval is not null, key, value);
            case TitleKey.Pace when ParseInterval(value, bracket.Length > 0 ? bracket : next) is { } pace:
                Interval ??= pace;
                return true;
            case TitleKey.Count when NumberText.TryParse(value, out double count):
                Count = count;
                return true;
            case TitleKey.DateFormat when DateFormats.TryParse(value, out var order):
                Order = order;
                return true;
            case TitleKey.Name:
                _names.Add(value);
                TakeSentence(value);
                return true;
            case TitleKey.Kind when Vocabulary.KindOf(Vocabulary.SplitBracket(value).Name) is { } kind:
                Kind = kind;
                TakeSentence(value);
                return true;
            case TitleKey.Unit:
                return TakeUnits(Vocabulary.KindOf(Vocabulary.Words(name)[0]), key, [value, .. following.TakeWhile(SensorUnits.IsUnit)]);
            default:
                return Vocabulary.KindOf(name) is { } measured && SensorUnits.IsUnit(value) && TakeUnits(measured, key, [value]);
        }
    }

    private bool TakeStart(string text)
    {
        if (!StampText.IsStamp(text) || !StampText.TryParse(text, DateOrder.Unknown, out var stamp, out _))
        {
            return false;
        }

        (_startDate, _startClock) = stamp.IsDated ? (text, _startClock) : (_startDate, text);
        return true;
    }

    private bool TakeUnits(SensorKind? kind, string key, string[] values)
    {
        string[] units = [.. values.SelectMany(value => value.Split([',', ';'], StringSplitOptions.TrimEntries))];
        bool known = units.All(unit => SensorUnits.IsUnit(unit) || Vocabulary.IsOtherUnit(unit));
        _units.AddRange(known ? units.Select(unit => (kind, unit)) : []);

        // "Unit: 4711" is the logger's serial number.
        return NumberText.IsNumber(values[0]) || Understood(known, key, values[0]);
    }

    // "Pressure (bar)", "Flow report [L/s]", "All values in psi".
    private bool TakeSentence(string text)
    {
        int before = _units.Count;
        foreach (Match match in UnitInSentence().Matches(text))
        {
            string unit = match.Groups["unit"].Value.TrimEnd('.');
            string subject = match.Groups["subject"].Value;
            var kind = Vocabulary.KindOf(subject) ?? Vocabulary.KindOf(subject.TrimEnd('s'));
            bool speaksOfValues = kind is not null || Vocabulary.RoleOf(subject.TrimEnd('s')) == Role.Value;
            _units.AddRange(speaksOfValues && SensorUnits.IsUnit(unit) ? [(kind, unit)] : []);
        }

        return _units.Count > before;
    }

    private bool Understood(bool isUnderstood, string key, string value)
    {
        NotUnderstood.AddRange(isUnderstood ? [] : [$"{key}: {value}"]);
        return true;
    }

    [GeneratedRegex(@"^\[?(?i:ch|channel|kanal) ?[1-9]\b")]
    private static partial Regex ChannelNumber();

    // Where the next "key: value" begins within one cell.
    [GeneratedRegex(@"(?<=[:=].*\S)(?:\s*[;|]\s*|\s{2,})(?=\p{L}[^:=;|]{0,30}[:=])")]
    private static partial Regex NextPair();

    // The colon of a time of day ends no key.
    [GeneratedRegex(@"^([^:=\d][^:=]{0,39}?)\s*(?:=|:(?!\d\d)|(?<!\d):)\s*(\S.*)$")]
    private static partial Regex KeyAndValue();

    [GeneratedRegex(@"(?<subject>\p{L}+)(?i: report| data| readings| log| export| trend)?"
        + @"(?:(?: are| is)? in (?<unit>[^\s,;]+)| ?[(\[](?<unit>[^)\]]+)[)\]])")]
    private static partial Regex UnitInSentence();

    // "Times are CET", "Data in UTC", "Daily report (GMT+1)".
    [GeneratedRegex(@"\b(?i:times|timestamps|dates|time zone|time (?:is|in))\b(?<clock>.*)|(?:\bin |[(\[])(?<clock>(?:UTC|GMT)[^)\]]*)")]
    private static partial Regex ClockInSentence();
}
