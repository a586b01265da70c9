using LeakLoc.Model;
using LeakLoc.Placement;
using LeakLoc.Readings;

namespace LeakLoc.Reports;

/// <summary>Writes what a plan of loggers will achieve as CSV. <see cref="SensorsCsv"/> writes its sensors.</summary>
public static class PlacementCsv
{
    /// <summary>A row for the kept sensors alone, and then one for each added logger, with the expected distance and the gain.</summary>
    public static void WriteGains(TextWriter writer, LoggerPlan plan, UnitSystem units)
    {
        ArgumentNullException.ThrowIfNull(plan);
        ArgumentNullException.ThrowIfNull(units);
        using var csv = new CsvOutput(writer);
        csv.Row("added", "name", "element", CsvOutput.Header("expected_distance", units.Length), CsvOutput.Header("gain", units.Length));
        csv.Integer(0).Text("").Text("").Fixed(units.Length.FromSi(plan.ExpectedDistanceBefore), 1).Number(null).EndRow();
        foreach (var (index, logger) in plan.Added.Index())
        {
            csv.Integer(index + 1).Text(logger.Sensor.Name).Text(logger.Sensor.Element);
            csv.Fixed(units.Length.FromSi(logger.ExpectedDistance), 1).Fixed(units.Length.FromSi(logger.Gain), 1).EndRow();
        }
    }

    /// <summary>A row for each pipe or junction: how well a leak there would be found, and its blind area, counted from 1.</summary>
    public static void WriteCoverage(TextWriter writer, LoggerPlan plan, UnitSystem units)
    {
        ArgumentNullException.ThrowIfNull(plan);
        ArgumentNullException.ThrowIfNull(units);
        var areas = plan.BlindAreas.SelectMany((area, index) => area.Places.Select(place => (place.Id, index + 1))).ToDictionary();
        using var csv = new CsvOutput(writer);
        csv.Row("kind", "id", CsvOutput.Header("expected_distance", units.Length), CsvOutput.Header("smallest_leak", units.Flow), "blind",
            "blind_area");
        foreach (var place in plan.Places)
        {
            csv.Text(SearchCsv.Name(plan.Options.Candidates)).Text(place.Id).Fixed(units.Length.FromSi(place.ExpectedDistance), 1);
            csv.Number(units.Flow.FromSi(place.SmallestLeak), 3).Flag(place.IsBlind)
                .Integer(areas.TryGetValue(place.Id, out int area) ? area : null).EndRow();
        }
    }
}
