using System.Globalization;
using LeakLoc.Inference;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Locators.Bayes;

/// <summary>Puts events into words, in the model's units.</summary>
internal static class EventText
{
    private const int MostSpells = 3;

    /// <summary>A phrase such as <c>a leak of 2.6 L/s near pipe P200</c>.</summary>
    public static string Describe(SearchContext context, Event happened)
    {
        var unit = happened.Hypothesis.SizeKind?.UnitIn(context.Network.Units);
        string size = string.Create(
            CultureInfo.InvariantCulture, $"{Rounded(unit?.FromSi(Math.Abs(happened.Size)) ?? Math.Abs(happened.Size))} {unit}").TrimEnd();
        return happened.Hypothesis.Kind.Describe(context, happened, size);
    }

    /// <summary>A phrase such as <c>loggers 'A' and 'B' having changed places</c>.</summary>
    public static string Describe(InstrumentedNetwork context, Mixup mixup)
    {
        string names = Wording.Named("logger", [.. mixup.Sensors.Select(sensor => context.Layout.Sensors[sensor].Name)]);
        return mixup.Lead == 0 ? $"{names} having changed places"
            : $"the clock of {names} being {Wording.Count(Math.Abs(mixup.Lead) / TimeOptions.Hour, "hour")} "
                + $"{(mixup.Lead > 0 ? "fast" : "slow")}";
    }

    /// <summary>A sentence on what an event's cause, place and size leave unsaid; null for nothing.</summary>
    public static string? Beyond(SearchContext context, Event happened, ResidualSeries record)
    {
        var (place, spells) = (happened.Hypothesis, happened.Hypothesis.Kind.Course.Spells);
        bool isPlain = place.Kind.NeedsSimulation ? happened.Size >= SizePrior.Simulated.Least : place.SizeKind is not null;
        string more = spells.Length > MostSpells ? ", and later" : "";
        return place.Kind.IsTimed
            ? $"The readings fit {Describe(context, happened)} {string.Join(", and ", spells.Take(MostSpells).Select(Hours))}{more}."
            : isPlain ? null : $"The readings fit {Describe(context, happened)}.";

        string Hours((long From, long To) spell) => spell.From == 0 ? $"until {Time(spell.To)}"
            : spell.To == Course.Open ? $"from {Time(spell.From)}"
            : $"from {Time(spell.From)} until {Time(spell.To)}";

        string Time(long time) => CsvOutput.TimeText((int)time, record.Start);
    }

    /// <summary>A sentence on the change in the night flow of a leak's or a repair's zone.</summary>
    public static string Describe(InstrumentedNetwork context, NightBalance balance, NightChange night, bool isPlaced)
    {
        var unit = SensorKind.Flow.UnitIn(context.Network.Units);
        string inlets = Wording.List([.. balance.Inlets(night.Zone).Select(meter => meter.Name)]);
        return string.Create(
            CultureInfo.InvariantCulture,
            $"The night flow of the zone that is fed by {inlets} has {(night.Change > 0 ? "risen" : "fallen")} by "
            + $"{Rounded(unit.FromSi(Math.Abs(night.Change)))} {unit}, from {Rounded(unit.FromSi(night.Before), 3)}.")
            + (isPlaced ? "" : " The pressures cannot place that, so its area is the zone.");
    }

    /// <summary>The check that shows whether an event has happened.</summary>
    public static string HowToSettle(Event happened) => $"{happened.Hypothesis.Kind.CheckFor(happened)} would settle it.";

    public static string Capitalized(string text) => char.ToUpperInvariant(text[0]) + text[1..];

    public static string Percent(double chance) => string.Create(CultureInfo.InvariantCulture, $"{100 * chance:0}%");

    private static double Rounded(double value, int digits = 2) =>
        double.Parse(value.ToString($"G{digits}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
}
