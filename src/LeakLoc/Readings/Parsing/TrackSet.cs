using System.Text;
using LeakLoc.Input;

namespace LeakLoc.Readings.Parsing;

/// <summary>Finds the sensors of one file, and the track that each row belongs to.</summary>
internal sealed class TrackSet
{
    private const int MostUnknown = 10_000;

    private readonly CsvInput _input;
    private readonly Layout _layout;
    private readonly ReadingContext _context;
    private readonly Channel[][] _wide = [];
    private readonly Dictionary<string, Channel[]> _channels = [];
    private readonly Dictionary<string, string> _lastUnits = [];
    private readonly Dictionary<(string Case, Channel[] Channels), Track> _tracks = [];
    private readonly OrderedDictionary<string, (int Line, SensorKind? Kind)> _unknown = [];
    private readonly char[] _key = new char[1024];
    private byte[] _caseCell = [];
    private string _case = "";
    private long _series;

    public TrackSet(CsvInput input, Layout layout, ReadingContext context)
    {
        (_input, _layout, _context) = (input, layout, context);
        if (layout.TagColumn < 0)
        {
            var channels = layout.Values.Select(value => Open(value, value.Name, value.Kind, value.Unit, layout.Header.Line)).OfType<Channel>().ToList();
            _wide = [.. layout.Times.Select((_, time) => channels.Where(channel => layout.TimeOf(channel.Column.Column) == time).ToArray())];
        }
    }

    /// <summary>In the order of their first rows.</summary>
    public List<Track> Tracks { get; } = [];

    /// <summary>Whether any column or tag so far names a sensor.</summary>
    public bool HasSensors => _wide.Any(channels => channels.Length > 0) || _channels.Values.Any(channels => channels.Length > 0);

    private string Noun => _layout.TagColumn < 0 ? "column" : "tag";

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
            var cell = _input[column];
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

    public Track TrackOf(Channel[] channels)
    {
        if (_layout.CaseColumn >= 0 && (_caseCell.Length == 0 || !_input[_layout.CaseColumn].SequenceEqual(_caseCell)))
        {
            (_caseCell, _case) = (_input[_layout.CaseColumn].ToArray(), _input.Text(_layout.CaseColumn));
            if (_case.Length == 0)
            {
                throw _input.Error("This row has readings but no case.", "Give every row its case's name.");
            }
        }

        if (!_tracks.TryGetValue((_case, channels), out var track))
        {
            if ((_series += channels.Length) > ReadingContext.MostSeries)
            {
                throw SeriesJoin.TooManySeries(_input.Path);
            }

            _tracks[(_case, channels)] = track = new Track(_input.Path, _case, channels);
            Tracks.Add(track);
        }

        return track;
    }

    /// <summary>Warnings about the names that stand for no sensor.</summary>
    /// <exception cref="InputException">None is known; or the file holds residuals, which were made for this model and so must all fit it.</exception>
    public IEnumerable<Warning> Unknown()
    {
        const int MostListed = 8;
        const string Remedy = "Use the network's IDs, such as 'pressure:J12', or say where each sensor is in a file given with --sensors.";
        string Hint(int index) => _context.Sensors.Hint(_unknown.GetAt(index).Key, _unknown.GetAt(index).Value.Kind);
        string Problem(int index) => $"The {Noun} {CsvInput.Quote(_unknown.GetAt(index).Key)} is neither a sensor nor an element of the network";

        if (!HasSensors)
        {
            string seen = _unknown.Count == 0 ? "" : $": found {string.Join(", ", _unknown.Keys.Take(5).Select(CsvInput.Quote))}";
            bool unsplit = _layout.Header.Cells is [var only] && only.Contains(' ');
            throw new InputException(_input.Path, _layout.Header.Line, _layout.Header.Cells.Length == 0 && _layout.TagColumn < 0
                ? "The file has no header that names its columns."
                : $"No {Noun} names a known sensor{seen}.",
                (unsplit ? "Separate the columns with commas, semicolons or tabs. " : _unknown.Count > 0 ? Hint(0) : "") + Remedy);
        }

        var first = Enumerable.Range(0, Math.Min(_unknown.Count, MostListed));
        if (_context.Options.AreResiduals && _unknown.Count > 0)
        {
            throw new InputException([.. first.Select(index =>
                new InputError(_input.Path, _unknown.GetAt(index).Value.Line, Problem(index) + ".", Hint(index) + Remedy))]);
        }

        var warnings = first.Select(index =>
            new Warning($"{Problem(index)}, and was left out. {Hint(index)}".TrimEnd(), _input.Path, _unknown.GetAt(index).Value.Line));
        return _unknown.Count <= MostListed ? warnings
            : warnings.Append(new Warning($"More unknown {Noun}s were left out: {Wording.List([.. _unknown.Keys.Skip(MostListed)], 20)}.", _input.Path));
    }

    private Channel[] OpenTag()
    {
        string tag = _input.Text(_layout.TagColumn), kindText = _input.Text(_layout.KindColumn);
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
            .Select(value => Open(value, tag, kind ?? value.Kind, UnitOf(value, $"{tag}\n{kindText}\n{value.Column}"), _input.Line)).OfType<Channel>()];
    }

    private Channel? Open(ValueColumn value, string name, SensorKind? kind, string unit, int line)
    {
        var label = _context.Sensors.Find(name, kind, unit);
        if (label.Sensor is not null && !Vocabulary.IsOtherUnit(label.Unit))
        {
            return new Channel(_input, line, value, label, _context.Units, _context.Network.Units.SpecificGravity);
        }

        if (_unknown.Count < MostUnknown)
        {
            _unknown.TryAdd(label.Sensor is not null && label.Unit == unit ? $"{name} [{unit}]" : name, (line, kind));
        }

        return null;
    }
}
