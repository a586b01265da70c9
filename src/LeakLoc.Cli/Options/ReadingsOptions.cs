using System.CommandLine;
using System.Text;
using LeakLoc.Cli.Commands;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Cli.Options;

/// <summary>The files of readings, and how to understand them.</summary>
internal sealed class ReadingsOptions
{
    private readonly Option<string[]> _measurements =
        Files("--measurements", "Logger or SCADA exports: CSV files, workbooks or folders of them. They are joined on time.");
    private readonly Option<string[]> _residuals =
        Files("--residuals", "Measured minus model, in the same forms, instead of --measurements.");
    private readonly Option<string[]> _baseline = Files("--baseline", "A leak-free record of the same kind, from the same sensors.");
    private readonly SensorOptions _sensors =
        new(required: false, "The sensor file, if the columns are not named after the model's elements.");
    private readonly OperationsOption _operations = new();

    private readonly Option<string> _layout = new("--layout")
    {
        HelpName = "F",
        Description = "Says which line and column of the readings is which, so that nothing is guessed. 'inspect --out' writes one.",
    };

    private readonly Option<string> _valueColumn = new("--value-column")
    {
        HelpName = "NAME",
        Description = "The header of the column of values, in an export with a row for each reading, where that is not plain.",
    };

    private readonly Option<string> _start = new("--start")
    {
        HelpName = "DATE",
        Description = "The date on which the model's run begins, such as 2024-03-11. [default: the first day of the data]",
    };

    private readonly Option<string> _from =
        new("--from") { HelpName = "T", Description = "Leave out readings before this time or date, such as 8:00 or 2024-03-14." };
    private readonly Option<string> _to = new("--to") { HelpName = "T", Description = "Leave out readings after this time or date." };
    private readonly Option<string> _baselineFrom =
        new("--baseline-from") { HelpName = "T", Description = "The same as --from, for the baseline." };
    private readonly Option<string> _baselineTo =
        new("--baseline-to") { HelpName = "T", Description = "The same as --to, for the baseline." };
    private readonly Option<string> _step =
        new("--step") { HelpName = "T", Description = "Average the readings over this time, such as 15min. [default: 1:00]" };
    private readonly Option<string> _dateFormat = new("--date-format")
    {
        HelpName = "FMT",
        Description = "How dates are written, such as dd/MM/yyyy, where the file does not show it.",
    };

    private readonly Option<string> _timeZone = new("--time-zone")
    {
        HelpName = "ID",
        Description = "The network's time zone, such as Europe/Rome, for times in UTC or a record that spans a clock change.",
    };

    private readonly Option<string> _atmosphere = new("--atmosphere")
    {
        HelpName = "P",
        Description = "The air's pressure at the site, such as 1013mbar, for loggers that give absolute pressures (psia, bara).",
    };

    public IEnumerable<Symbol> Symbols =>
        [_measurements, _residuals, _sensors.Option, _operations.Option, _layout, _valueColumn, _baseline, _start, _from, _to,
            _baselineFrom, _baselineTo, _step, _dateFormat, _timeZone, _atmosphere];

    /// <summary>The options of a command that takes one set of measurements, with no baseline and no residuals.</summary>
    public IEnumerable<Symbol> MeasurementSymbols => Symbols.Except([_residuals, _baseline, _baselineFrom, _baselineTo]);

    /// <summary>The options of a command whose sensors and operations are named in a file.</summary>
    public IEnumerable<Symbol> ExportSymbols => MeasurementSymbols.Except([_sensors.Option, _operations.Option, _step]);

    public string[] Measurements(Arguments arguments) => arguments.All(_measurements);

    /// <summary>The files and folders of measurements, the sensor file, the operations and the layout.</summary>
    public IEnumerable<string?> Paths(Arguments arguments) =>
        [.. arguments.All(_measurements), arguments.Text(_sensors.Option), arguments.Text(_operations.Option), arguments.Text(_layout)];

    public void RequireMeasurements(Arguments arguments)
    {
        if (!arguments.Has(_measurements))
        {
            throw new UsageException("Give the loggers' readings with --measurements.");
        }
    }

    public TimeSpan? Step(Arguments arguments) => arguments.Time(_step, isStep: true);

    /// <summary>Refuses a command line that names no readings, or both kinds, before any file is opened.</summary>
    public void Check(Arguments arguments)
    {
        if (arguments.Has(_measurements) == arguments.Has(_residuals))
        {
            throw new UsageException("Give either --measurements or --residuals.");
        }

        if (!arguments.Has(_baseline) && (arguments.Has(_baselineFrom) || arguments.Has(_baselineTo)))
        {
            throw new UsageException("--baseline-from and --baseline-to need --baseline, which may name the same file as the readings.");
        }
    }

    /// <summary>How to understand the files. Without <paramref name="units"/>, each network has its own.</summary>
    public ReadingOptions Options(Arguments arguments, UnitSystem? units, Encoding? encoding) => InZone(arguments.Text(_timeZone)) with
    {
        Units = units,
        Start = TimeOf(arguments, _start)?.Date,
        From = TimeOf(arguments, _from),
        To = TimeOf(arguments, _to),
        DateFormat = arguments.Text(_dateFormat),
        Atmosphere = AtmosphereOf(arguments, units ?? UnitSystem.Si),
        Encoding = encoding,
        Layout = arguments.Text(_layout) is { } layout ? FileLayout.Read(layout, new ReadingOptions { Encoding = encoding }) : null,
        ValueColumn = arguments.Text(_valueColumn),
    };

    public (ReadingSet Readings, ReadingSet? Baseline) Read(
        Job job, Network network, Encoding? encoding, IReadOnlyList<Sensor>? sensors = null)
    {
        var arguments = job.Arguments;
        var options = Options(arguments, arguments.UnitsOf(network), encoding) with { AreResiduals = arguments.Has(_residuals) };
        options = options with { Sensors = sensors ?? _sensors.Read(job, network, encoding, options) };
        var operations = _operations.Read(arguments, network, options);
        var readings = Read(arguments.All(options.AreResiduals ? _residuals : _measurements), options).With(operations);
        var before = options with { From = TimeOf(arguments, _baselineFrom), To = TimeOf(arguments, _baselineTo), InStepWith = readings };
        return (readings, arguments.Has(_baseline) ? Read(arguments.All(_baseline), before) : null);

        ReadingSet Read(string[] paths, ReadingOptions how)
        {
            var set = job.Terminal.WithProgress("Reading", progress => ReadingsCsv.Read(paths, network, how, progress, job.Cancellation));
            job.Terminal.Notes.AddRange(set.Notes);
            return set;
        }
    }

    private ReadingTime? TimeOf(Arguments arguments, Option<string> option) => arguments.Text(option) is not { } text ? null
        : ReadingTime.TryParse(text, arguments.Text(_dateFormat), out var time) && (option != _start || time.Date is not null) ? time
        : throw new UsageException(
            $"'{text}' is not a value for {option.Name}. "
            + $"Give {(option == _start ? "" : "an elapsed time such as 8:00, or ")}a date such as 2024-03-14.");

    private double? AtmosphereOf(Arguments arguments, UnitSystem units)
    {
        // In m of water: from the highest towns to the shore of the Dead Sea. Anything else is in another unit than was meant.
        const double Least = 5, Most = 12;
        return arguments.Text(_atmosphere) is not { } text ? null
            : Quantity.TryParsePressure(text, units, out double head) && head is >= Least and <= Most ? head
            : throw new UsageException(
                $"'{text}' is not a value for {_atmosphere.Name}. Give the air's pressure with its unit, such as 1013mbar.");
    }

    private static ReadingOptions InZone(string? id)
    {
        try
        {
            return new ReadingOptions { TimeZoneId = id };
        }
        catch (ArgumentException)
        {
            throw new UsageException($"'{id}' is not a time zone. Give an ID such as Europe/Rome, W. Europe Standard Time or UTC.");
        }
    }

    private static Option<string[]> Files(string name, string description) =>
        new(name) { HelpName = "F...", Description = description, Arity = ArgumentArity.OneOrMore, AllowMultipleArgumentsPerToken = true };
}
