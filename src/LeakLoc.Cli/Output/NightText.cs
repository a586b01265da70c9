using System.Globalization;
using System.Text.Json.Nodes;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Placement;

namespace LeakLoc.Cli.Output;

/// <summary>A night's plan in words, for the terminal and the pages.</summary>
internal sealed class NightText(NightPlan plan, UnitSystem units)
{
    private DateTime? Start => plan.Search.Readings.Start;

    /// <summary>The planned day, such as <c>2025-03-04</c>.</summary>
    public string Day => Start is { } start
        ? (start + plan.Day).ToString("dddd yyyy-MM-dd", CultureInfo.InvariantCulture)
        : $"the day from {Format.Time(plan.Day)}";

    public string Now => Format.Distance(units, plan.Search.SearchArea.Length);

    public string Expected => Format.Distance(units, double.Parse(plan.ExpectedLength.ToString("G2", null), null));

    /// <summary>What is done, such as <c>6 loggers and 9 valves</c>.</summary>
    public string Means => $"{Wording.Count(plan.Loggers.Length, "logger")} and {Wording.Count(plan.Closures.Length, "valve")}";

    /// <summary>What the readings so far say of the leak.</summary>
    public string Standing => (plan.Search.Ranking.NoLeakProbability < 0.5
        ? $"The readings so far show a leak of about {Format.In(units.Flow, plan.Search.Ranking.Best.LeakFlow, 2)}, within {Now} of pipe."
        : $"The readings so far prove no leak. If there is one, it is within {Now} of pipe.")
        + $" With {Means}, about {Expected} should be left.";

    /// <summary>A time of the planned day on the clock.</summary>
    public string Clock(TimeSpan time) =>
        string.Create(CultureInfo.InvariantCulture, $"{(int)(time - plan.Day).TotalHours:00}:{(time - plan.Day).Minutes:00}");

    public static string Cuts(ValveClosure closure) => Wording.Count(closure.WithoutWater.Length, "junction");

    public Summary AddTo(Summary summary)
    {
        summary.Line().Line(Standing).Line().Line($"The plan for {Day}:");
        if (!plan.Loggers.IsEmpty)
        {
            summary.Line().Table(["Logger", "Junction"], plan.Loggers.Select(logger => new[] { logger.Name, logger.Element }));
        }

        return plan.Closures.IsEmpty ? summary : summary.Line().Table(
            ["Valve", "Shut", "Open", "Cuts off"],
            plan.Closures.Select(each => new[] { each.Link, Clock(each.From), Clock(each.To), Cuts(each) }));
    }

    public JsonObject Json() => new()
    {
        ["readings"] = ReadingsText.Json(plan.Search.Readings, units),
        ["day"] = Format.Time(plan.Day, Start),
        ["no_leak_probability"] = Summary.Number(plan.Search.Ranking.NoLeakProbability),
        ["area_length"] = Summary.Number(units.Length.FromSi(plan.Search.SearchArea.Length)),
        ["expected_length"] = Summary.Number(units.Length.FromSi(plan.ExpectedLength)),
        ["loggers"] = Summary.List(plan.Loggers, logger => new JsonObject { ["name"] = logger.Name, ["junction"] = logger.Element }),
        ["closures"] = Summary.List(plan.Closures, each => new JsonObject
        {
            ["link"] = each.Link,
            ["from"] = Format.Time(each.From, Start),
            ["to"] = Format.Time(each.To, Start),
            ["without_water"] = Summary.List(each.WithoutWater, id => id),
        }),
        ["steps"] = StepText.Json(plan.Search, units),
    };
}
