using System.Collections.Immutable;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Detectors;

/// <summary>What all records from one set of sensors share. Safe to use from many threads.</summary>
internal sealed class WatchContext
{
    public WatchContext(PreparedNetwork prepared, IEnumerable<Sensor> sensors, bool areResiduals, SearchOptions options)
    {
        (Search, AreResiduals) = (new SearchContext(prepared, sensors, ruling: !areResiduals, options), areResiduals);
        Loggers = [.. Search.Layout.Compared.Where(sensor => ErrorModel.IsLogger(Search.Layout.All[sensor]))];
        LoggerSensors = [.. Loggers.Select(sensor => Search.Layout.All[sensor])];
        Residuals = new ResidualBuilder(Search, areResiduals);
    }

    public SearchContext Search { get; }

    public bool AreResiduals { get; }

    /// <summary>The file of the readings, for messages.</summary>
    public string Source { get; init; } = "";

    /// <summary>The indices of the sensors that give pressure residuals.</summary>
    public int[] Loggers { get; }

    public ImmutableArray<Sensor> LoggerSensors { get; }

    public ResidualBuilder Residuals { get; }

    /// <summary>The seconds over which pressure residuals are gathered.</summary>
    public long Step => (long)Math.Round(Search.Options.Step?.TotalSeconds ?? TimeOptions.Hour);

    /// <summary>Simulations that depend on no reading.</summary>
    public Memo Memo { get; } = new();

    /// <summary>What makes the residuals of some readings, with what people did during them.</summary>
    public ResidualBuilder BuilderFor(ReadingSet readings) =>
        Schedule.Of(Search.Layout, readings) is { } schedule ? new ResidualBuilder(Search, AreResiduals, schedule) : Residuals;

    /// <summary>A warning, if any compared sensor had readings that were left out as those of the open air.</summary>
    public IEnumerable<Warning> VentedWarning(int[] vented)
    {
        string[] names = [.. Search.Layout.Sensors.Where((_, i) => vented[i] > 0).Select(sensor => sensor.Name)];
        if (names.Length > 0)
        {
            yield return new Warning(
                $"Left out {Wording.Count(vented.Sum(), "reading")} of {Wording.List(names)} near zero, where the model has pressure. "
                + "The logger seems open to the air: check its connection.", Source);
        }
    }

    /// <exception cref="InputException">There are too few pressure loggers.</exception>
    public void RequireLoggers(string method, int least)
    {
        if (Loggers.Length < least)
        {
            throw new InputException(
                Source, 0,
                $"The method '{method}' needs at least {Wording.Count(least, "pressure logger")}, and the readings have {Loggers.Length}.",
                "Give more pressures, or watch an inflow with profile or cusum.");
        }
    }
}
