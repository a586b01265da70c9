using LeakLoc.Model;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>A loss or a saving, once the night flows have been heard.</summary>
/// <param name="Chance">The probability that it is real.</param>
/// <param name="Places">Where it is, given that. The weights are probabilities.</param>
/// <param name="Night">The change in the night flow at its likeliest place; null where that has no balance.</param>
/// <param name="IsPlaced">Whether it is the pressures that place it, and not just the zone.</param>
internal sealed record Verdict(double Chance, PlaceFit[] Places, NightChange? Night, bool IsPlaced);

/// <summary>Lets the night flows, which need no model, overrule what was inferred through one.</summary>
/// <remarks>
/// There is some chance that the model misleads, however sure it is. If so, water may be lost at any place and of any size.
/// The night flows weigh those two accounts against each other. So they turn down a leak that they do not show, and they find one that
/// they show and the pressures cannot place.
/// </remarks>
internal sealed class BalanceJudge
{
    // A model whose loggers are off by this many metres misleads as often as not.
    private const double EvenOffset = 3;

    // A hole loses more at night than on average, and a size that is read from pressures is no truer than the model.
    private const double SizeError = 0.3;

    private readonly SearchContext _context;
    private readonly NightBalance _balance;
    private readonly double _doubt;

    private readonly List<NightChange> _changes;

    /// <param name="context">The network and sensors.</param>
    /// <param name="balance">The night flows.</param>
    /// <param name="offset">How far the loggers are off the model, in m.</param>
    public BalanceJudge(SearchContext context, NightBalance balance, double offset)
    {
        (_context, _balance, _doubt) = (context, balance, offset / (offset + EvenOffset));
        _changes = [.. balance.Changes];
    }

    /// <summary>Sets aside the balances that an event spoils: where it draws, opens a boundary, or has a meter wrong by a share.</summary>
    public void Excuse(Event happened)
    {
        var (place, network, zones) = (happened.Hypothesis, _context.Network, _balance.Zones);
        _changes.RemoveAll(night => place.Cause switch
        {
            Cause.Draw => _balance.ZoneOf(place, _context) == night.Zone,
            Cause.OpenedLink => zones.Of[network.From[place.Index]] == night.Zone || zones.Of[network.To[place.Index]] == night.Zone,
            Cause.Sensor => place.SizeKind is null && Array.Exists(zones.Meters[night.Zone], meter => meter.Sensor == place.Index),
            _ => false,
        });
    }

    /// <summary>Judges a leak or repair beside some others.</summary>
    /// <param name="others">They account for part of their zones' changes.</param>
    /// <param name="chance">Its probability through the model.</param>
    /// <param name="fits">Its places through the model, whose weights are probabilities.</param>
    /// <param name="odds">The odds of such a loss beforehand, if the model misleads.</param>
    public Verdict Judge(IEnumerable<Event> others, double chance, PlaceFit[] fits, double odds = 1)
    {
        var byZone = others.ToLookup(each => _balance.ZoneOf(each.Hypothesis, _context));
        var left = _changes.ToDictionary(night => night.Zone, night => byZone[night.Zone].Aggregate(night, Less));
        double sign = fits[0].Hypothesis.Kind.SignOf(_context, 0), total = fits.Sum(fit => fit.Hypothesis.Weight);
        NightChange?[] nights = Array.ConvertAll(fits, fit => left.GetValueOrDefault(_balance.ZoneOf(fit.Hypothesis, _context)));
        if (Array.TrueForAll(nights, night => night is null))
        {
            return new Verdict(chance, fits, null, IsPlaced: true);
        }

        var anySize = left.Values.ToDictionary(night => night.Zone, night => AnySize(night, sign, fits[0].Hypothesis));
        PlaceFit[] placed = [.. fits.Zip(nights, (fit, night) => Placed(fit, night, sign))];
        PlaceFit[] unplaced =
        [
            .. fits.Zip(nights, (fit, night) => night is null ? Scaled(fit, 0)
                : Scaled(anySize[night.Zone] with { Hypothesis = fit.Hypothesis }, fit.Hypothesis.Weight / total)),
        ];

        // The model has seen the meters too. So their agreeing with its leak shows that it does not mislead, but leaves its own odds.
        double agreement = Math.Exp(placed.LogTotal()), ifRight = (1 - _doubt) * chance, ifMisled = _doubt * odds / (1 + odds);
        double anywhere = Math.Exp(unplaced.LogTotal());
        double borneOut = Math.Pow(Math.Max(agreement, 1), chance);
        double real = (borneOut * ifRight * Math.Min(agreement, 1)) + (ifMisled * anywhere);
        double unreal = (borneOut * (1 - _doubt) * (1 - chance)) + (_doubt - ifMisled);

        // For the same reason their agreeing says nothing for its choice of street.
        double ofPlace = ifRight * Math.Min(Math.Max(anywhere, 1) / agreement, 1);
        PlaceFit[] mixed = [.. placed.Zip(unplaced, (one, other) => Scaled(one, ofPlace).Plus(Scaled(other, ifMisled)))];
        double all = Math.Exp(mixed.LogTotal());
        int best = mixed.Index().MaxBy(each => each.Item.LogWeight).Index;
        return new Verdict(
            real / (real + unreal), Array.ConvertAll(mixed, fit => Scaled(fit, 1 / all)),
            _balance.Changes.FirstOrDefault(change => change.Zone == nights[best]?.Zone), ifRight * agreement > ifMisled * anywhere);
    }

    private NightChange Less(NightChange night, Event other) => night with
    {
        Change = night.Change - (other.Hypothesis.Kind.SignOf(_context, 0) * other.Size),
        Deviation = double.Hypot(night.Deviation, SizeError * other.Size),
    };

    private static PlaceFit Scaled(PlaceFit fit, double factor) => fit with { LogWeight = fit.LogWeight + Math.Log(factor) };

    private static PlaceFit Placed(PlaceFit fit, NightChange? night, double sign) =>
        night is null ? fit : Scaled(fit, night.Ratio(sign * fit.Size, fit.SizeVariance + Math.Pow(SizeError * fit.Size, 2)));

    // The sizes are even on a logarithmic scale, as far as the range or the change itself reaches.
    private static PlaceFit AnySize(NightChange night, double sign, Hypothesis place)
    {
        const int Points = 32;
        var sizes = place.Sizes;
        double most = sizes.HasTail ? Math.Max(sizes.Most, 2 * sign * night.Change) : sizes.Most;
        double step = Math.Log(most / sizes.Least) / Points;
        return Enumerable.Range(0, Points).Select(i => sizes.Least * Math.Exp((i + 0.5) * step))
            .Select(size => new PlaceFit(place, Math.Log(night.Ratio(sign * size, Math.Pow(step * size / 2, 2)) / Points), size, 0, 0.5))
            .Aggregate((sum, each) => sum.Plus(each));
    }
}
