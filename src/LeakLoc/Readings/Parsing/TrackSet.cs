using System.Text;
using LeakLoc.Input;

namespace LeakLoc.Readings.Parsing;

/// <summary>Finds the sensors of one file, and the track that each row belongs to.</summary>
internal sealed class TrackSet
{
    private const int MostUnknown = 10_000;
    private const int MostListed = 8;

    private readonly CsvInput _input;
    private readonly Layout _layout;
    private readonly ReadingContext _context;
    private readonly Channel[][] _wide = [];
    private readonly Dictionary<string, Channel[]> _channels = [];
    private readonly Dictionary<string, string> _lastUnits = [];
    private readonly Dictionary<(string Case, Channel[] Channels, string? Clock), Track> _tracks = [];
    private readonly OrderedDictionary<string, (int Line, SensorKind? Kind)> _unknown = [];
    private readonly char[] _key = new char[1024];
    private readonly CarriedCell _tag = new();
    private readonly CarriedCell _caseCell = new();
    private readonly Dictionary<string, Warning> _doubts = [];
    private string _case = "";
    private long _series;

    public TrackSet(CsvInput input, Layout layout, ReadingContext context)
    {
        (_input, _layout, _context) = (input, layout, context);
        if (layout.TagColumn < 0)
        {
            var channels = layout.Values.Select(value => Open(value, value.Name, value.Kind, value.Unit, layout.Header.Line))
                .OfType<Channel>().ToLookup(channel => layout.TimeOf(channel.Column.Column));
            _wide = [.. layout.Times.Select((_, time) => channels[time].ToArray())];
        }
    }

    /// <summary>In the order of their first rows.</summary>
    public List<Track> Tracks { get; } = [];

    private bool HasSensors => _wide.Any(channels => channels.Length > 0) || _channels.Values.Any(channels => channels.Length > 0);

    private string Noun => _layout.TagColumn < 0 ? "column" : "tag";

    /// <summary>Notes the current row's tag, which holds for the rows below it that have none.</summary>
    public void KeepTag() => _tag.Take(_input[_layout.TagColumn]);

    /// <summary>The current row's sensors that go by one of the file's time columns; none for an unknown tag.</summary>
    public Channel[] Channels(int time)
    {
        if (_layout.TagColumn < 0)
        {
            return _wide[time];
        }

        int length = 0;
        foreach (int column in (ReadOnlySpan<int>)[_layout.TagColumn, _layout.KindColumn, _layout.Values[0].UnitColumn])
        {
            var cell = column == _layout.TagColumn ? _tag.Value : _input[column];
            length += Encoding.UTF8.GetChars(cell[..Math.Min(cell.Length, 300)], _key.AsSpan(length));
            _key[length++] = '\n';
        }

        if (!_channels.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(_key.AsSpan(0, length), out var channels))
        {
            channels = OpenTag();
            if (channels.Length > 0 || _channels.Count < MostUnknown)
            {
                _channels[new string(_key, 0, length)] = channels;
            }
        }

        return channels;
    }

    public Track TrackOf(Channel[] channels, TimeColumn time)
    {
        if (_layout.CaseColumn >= 0 && (_caseCell.Changes(_input[_layout.CaseColumn]) || _case.Length == 0))
        {
            _case = _input.Text(_layout.CaseColumn) is { Length: > 0 } name ? name
                : throw _input.Error("This row has readings but no case.", "Give every row its case's name.");
        }

        if (!_tracks.TryGetValue((_case, channels, time.StatedClock?.Text), out var track))
        {
            if ((_series += channels.Length) > ReadingContext.MostSeries)
            {
                throw SeriesJoin.TooManySeries(_input.Path);
            }

            track = new Track(_input.Path, _case, channels) { Clock = time.StatedClock };
            _tracks[(_case, channels, track.Clock?.Text)] = track;
            Tracks.Add(track);
        }

        return track;
    }

    /// <summary>
    /// Refuses a file that names no sensor. Residuals were made for this model, so there every name of numbers must be known.
    /// </summary>
    public void RequireKnown()
    {
        const string Remedy =
            "Use the network's IDs, such as 'pressure:J12', or say where each sensor is in a file given with ReadingOptions.Sensors. "
            + "ReadingOptions.Layout can state which column is which.";
        if (!HasSensors && _context.Network.IsMetersOnly && _unknown.Count > 0)
        {
            string wanted = string.Join(" or ", _context.Network.Links.Take(MostListed).Select(link => CsvInput.Quote(link.Id)))
                + (_context.Network.Links.Length > MostListed ? " or as any other meter" : "");
            throw new InputException(
                _input.Path, _layout.Header.Line, $"No {Noun} is named {wanted}: found {Wording.List(_unknown.Keys, 20)}.",
                $"Name the inflow's meters as their {Noun}s are, with a space on each side of a minus.", isOtherContent: true);
        }

        if (!HasSensors)
        {
            string seen = _unknown.Count == 0 ? "" : $": found {string.Join(", ", _unknown.Keys.Take(5).Select(CsvInput.Quote))}";
            string problem = _layout.Header.Cells.Length == 0 && _layout.TagColumn < 0
                ? "The file has no header that names its columns."
                : $"No {Noun} names a known sensor{seen}.";
            string hint = _layout.Header.Cells is [var only] && only.AsSpan().ContainsAny(' ', ',', ';')
                ? "Separate the columns with commas, semicolons or tabs, and do not quote whole rows. "
                : FirstUnknown().FirstOrDefault().Hint;
            throw new InputException(_input.Path, _layout.Header.Line, problem, hint + Remedy, isOtherContent: true);
        }

        if (_context.Options.AreResiduals && FirstUnknown(HoldsNumbers).ToList() is [_, ..] unknown)
        {
            throw new InputException(
                [.. unknown.Select(name => new InputError(_input.Path, name.Line, name.Problem + ".", name.Hint + Remedy))]);
        }

        // A column of remarks is no misspelt sensor.
        bool HoldsNumbers(string name) => _layout.TagColumn >= 0 || _layout.Values.Find(value => value.Name == name) is not { } value
            || _layout.HasNumbers(value.Column);
    }

    /// <summary>Warnings about the names that stand for no sensor, or perhaps for another.</summary>
    /// <remarks>Without a model, all but the inflow's meters are meant to be left out.</remarks>
    public IEnumerable<Warning> Warnings() => _doubts.Values.Concat(
        _context.Network.IsMetersOnly || _context.Options.IsListedOnly ? [] : LeftOut());

    private IEnumerable<Warning> LeftOut()
    {
        if (FirstUnknown().ToList() is [var (line, problem, hint)])
        {
            yield return new Warning($"{problem}, and was left out. {hint}".TrimEnd(), _input.Path, line);
        }
        else if (_unknown.Count > 0)
        {
            var hints = _unknown.Keys.Zip(FirstUnknown(),
                (name, unknown) => unknown.Hint.Length > 0 ? $"For {CsvInput.Quote(name)}: {unknown.Hint}" : "");
            string names = Wording.List([.. _unknown.Keys.Select(name => CsvInput.Quote(name)[1..^1])], 20);
            yield return new Warning(
                $"The {Noun}s {names} are neither sensors nor elements of the network, and were left out. {string.Concat(hints)}".TrimEnd(),
                _input.Path, _unknown.GetAt(0).Value.Line);
        }
    }

    private IEnumerable<(int Line, string Problem, string Hint)> FirstUnknown(Func<string, bool>? wanted = null) =>
        _unknown.Where(name => wanted?.Invoke(name.Key) != false).Take(MostListed).Select(name => (
            name.Value.Line,
            $"The {Noun} {CsvInput.Quote(name.Key)} is neither a sensor nor an element of the network",
            _context.Sensors.Hint(name.Key, name.Value.Kind)));

    private Channel[] OpenTag()
    {
        string tag = CsvInput.Text(_tag.Value), kindText = _input.Text(_layout.KindColumn);
        var kind = Vocabulary.KindOf(kindText);
        if (kind is null && kindText.Length > 0)
        {
            _unknown.TryAdd($"{tag} {kindText}", (_input.Line, null));
            return [];
        }

        // Some exports give the unit on a tag's first row only.
        string UnitOf(ValueColumn value, string key) => _input.Text(value.UnitColumn) is { Length: > 0 } and not "-" and var stated
            ? _lastUnits[key] = stated
            : _lastUnits.GetValueOrDefault(key, value.Unit);

        // Where a row has a column for each kind, most tags have only some of them.
        var wanted = _layout.Values.FindAll(value => _context.Sensors.Find(tag, value.Kind).Sensor is not null);
        return [.. (wanted.Count > 0 ? wanted : _layout.Values)
            .Select(value => Open(value, tag, kind ?? value.Kind, UnitOf(value, $"{tag}\n{kindText}\n{value.Column}"), _input.Line))
            .OfType<Channel>()];
    }

    private void Doubt(string about, string message, int line) => _doubts.TryAdd(about, new Warning(message, _input.Path, line));

    private Channel? Open(ValueColumn value, string name, SensorKind? kind, string unit, int line)
    {
        var label = _context.Sensors.Find(name, kind, unit);
        if (_context.Options is { IsListedOnly: true, Sensors: { } listed } && !listed.Contains(label.Sensor))
        {
            label = default;
        }

        if (label is { Sensor: { } sensor, Unit: "" })
        {
            label = label with { Unit = _layout.Title.UnitOf(sensor, _context.Network) };
        }

        if (label.Sensor is { } owner && value.StatedUnit is [_, ..] stated)
        {
            var own = SensorUnits.Parse(owner, label.Unit, _context.Network);
            if (own is not null && own != SensorUnits.Parse(owner, stated, _context.Network))
            {
                Doubt("unit", $"Sensor '{owner.Name}' was read in {stated}, as the layout says, but the file says {label.Unit}.", line);
            }

            label = label with { Unit = stated };
        }

        if (label.Sensor is not null
            && (!Vocabulary.IsOtherUnit(label.Unit) || SensorUnits.Parse(label.Sensor, label.Unit, _context.Network) is not null))
        {
            // "Pressure 1" and "P1" may as well be a logger's first channel.
            bool isNumbered = label.Sensor.Element.All(char.IsAsciiDigit)
                && !name.Contains(label.Sensor.Name, StringComparison.OrdinalIgnoreCase)
                && Vocabulary.Words(name) is [var word, ..] && name.StartsWith(word, StringComparison.OrdinalIgnoreCase)
                && Vocabulary.KindOf(word) is not null;
            if (isNumbered || (_context.Sensors.MayBeChannel(name) && _context.Options.Sensors?.Contains(label.Sensor) == false))
            {
                Doubt("name", $"The {Noun} {CsvInput.Quote(name)} and any like it were taken to name an element by its ID: here "
                    + $"'{label.Sensor.Element}'. If they number loggers or their channels instead, name those in ReadingOptions.Sensors "
                    + "or ReadingOptions.Layout.", line);
            }

            return new Channel(_input, line, value, label, _context);
        }

        if (_unknown.Count < MostUnknown)
        {
            _unknown.TryAdd(label.Sensor is not null && label.Unit == unit ? $"{name} [{unit}]" : name, (line, kind));
        }

        return null;
    }
}
