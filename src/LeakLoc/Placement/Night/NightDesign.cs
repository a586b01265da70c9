using System.Collections.Immutable;
using LeakLoc.Inference;
using LeakLoc.Input;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using MathNet.Numerics.Statistics;

namespace LeakLoc.Placement;

/// <summary>Works out one <see cref="NightPlan"/>: first the step test, and then the loggers that add most to it.</summary>
internal sealed class NightDesign
{
    // These bound the work on a network of any size.
    private const int MostPlaces = 160;
    private const int MostNearSites = 64;
    private const int MostFarSites = 16;

    // A section's night use is known to about this share.
    private const double NightUseError = 0.15;

    // The hours that stand for the day outside the test. Errors last for hours, so each counts as only this many readings.
    private static readonly double[] OtherHours = [0.5, 8, 14, 19];
    private const double ReadingsOfHours = 6;

    private readonly SearchResult _result;
    private readonly ReadingSet _readings;
    private readonly NightRequest _request;
    private readonly CancellationToken _cancellation;
    private readonly FitPass _pass;
    private readonly SearchContext _context;
    private readonly ResidualSeries _record;
    private readonly SpatialSample _space;
    private readonly PosteriorSample _places;
    private readonly PossibleNetworks _networks;
    private readonly long _day;
    private readonly List<Warning> _warnings = [];

    public NightDesign(SearchResult result, BayesFit fit, ReadingSet readings, NightRequest request, CancellationToken cancellation)
    {
        (_result, _readings, _request, _cancellation, _pass) = (result, readings, request, cancellation, fit.Pass);
        (_context, _record) = (_pass.Linearization.Context, _pass.Linearization.Groups.Records[0]);
        _space = new SpatialSample(result.Ranking.Places);
        _places = new PosteriorSample(result.Ranking, _space, MostPlaces);
        _networks = new PossibleNetworks(fit, _places);
        _day = Network.Times.MidnightOf(LastReading) + TimeOptions.Day;
    }

    private Network Network => _context.Network;

    private long LastReading => _readings.Cases[0].Series.Where(series => series.Count > 0).Max(series => series.Seconds[^1]);

    private long ReadingInterval =>
        _readings.Cases[0].Series.MaxBy(series => series.Count) is { Count: > 1 } fullest ? ReadingGrid.TypicalInterval(fullest) : 0;

    public NightPlan Plan()
    {
        var steps = Steps();
        ImmutableArray<ValveClosure> closures =
        [
            .. from step in steps
               from valve in step.Section.Valves
               group step by valve into shut
               select new ValveClosure(
                   Network.Links[shut.Key].Id, TimeSpan.FromSeconds(shut.First().During.From), TimeSpan.FromSeconds(shut.Last().During.To),
                   [.. Network.Nodes.Where((_, node) => shut.Any(step => step.Section.Dry[node])).Select(node => node.Id)]),
        ];
        ImmutableArray<Operation> operations =
            [.. _readings.Operations,
                .. closures.Select(each => Shut(each.Link, new Interval((long)each.From.TotalSeconds, (long)each.To.TotalSeconds)))];
        var (junctions, share) = Loggers(steps, operations);
        var moves = new LoggerMoves(
            Network, _readings, TimeOf(Math.Min(LastReading + Math.Max(ReadingInterval, 1), _day)), TimeOf(_day), junctions);
        return new NightPlan(_result, TimeSpan.FromSeconds(_day))
        {
            Loggers = moves.Loggers,
            Sensors = moves.Sensors,
            Closures = closures,
            Operations = operations,
            ExpectedLength = Math.Min(share, 1) * _result.Ranking.SearchArea.Length,
            Warnings = [.. _warnings],
        };
    }

    private ReadingTime TimeOf(long time) => ReadingTime.At(time, _readings.Start);

    private Operation Shut(string link, Interval during) =>
        new(OperationKind.Shut, link) { From = TimeOf(during.From), To = TimeOf(during.To) };

    // The steps stand in the middle of the hours that are allowed.
    private List<(Section Section, Interval During)> Steps()
    {
        if (_request.Closures == 0)
        {
            return [];
        }

        var hours = new Interval(_day + (StepTest.FirstQuarter(_request) * StepTest.Quarter), _day + (long)_request.To.TotalSeconds);
        double total = _places.Probabilities.Zip(_places.Weights, (chance, weight) => chance * weight).Sum();
        var leaks = _networks.Leaks.Select((leak, i) => (
            leak.Outflows(_context.Columns).Select(end => end.Junction).LastOrDefault(),
            _places.Probabilities[i] * _places.Weights[i] / total));
        var open = StateWith(null, hours);
        var effects = new Dictionary<Section, SideEffects>();
        var steps = new StepTest(MapOf(hours), [.. leaks], DeviationsOf(), _request)
            .Choose(section => !(effects[section] = Rehearsal.Compare(Network, section, open, StateWith(section, hours))).LosesWater);
        long time = hours.From + (((hours.Length / StepTest.Quarter) - steps.Sum(step => step.Quarters)) / 2 * StepTest.Quarter);
        var timed = steps.ConvertAll(step => (step.Section, During: new Interval(time, time += step.Quarters * StepTest.Quarter)));
        foreach (var (section, during) in timed)
        {
            var (_, low, reversed) = effects[section];
            string when = $"From {CsvOutput.TimeText(during.From, _readings.Start)}";
            _warnings.AddRange(low.Length > 0 ? [new Warning($"{when} the pressure will be low at {Wording.List(low)}.")] : []);
            _warnings.AddRange(reversed.Length > 0
                ? [new Warning($"{when} the flow will reverse in {Wording.List(reversed)}, which may discolour the water.")] : []);
        }

        _warnings.AddRange(steps.Count > 0 ? [] : [new Warning(
            "No closure is planned. Within the limits, no section that these valves shut off would shorten the search at a flow meter.")]);
        if (steps.Count > 0 && ReadingInterval > StepTest.Quarter)
        {
            _warnings.Add(
                new Warning("The readings so far are too far apart to show a step. Have the meters log every 15 minutes or faster."));
        }

        return timed;
    }

    // A link is taken to be shut if the model, the operations or the readings say so.
    private ValveMap MapOf(Interval hours)
    {
        var worked = _readings.Operations.Where(each => each.Kind <= OperationKind.Open && each.During(_readings.Start).Overlaps(hours))
            .ToLookup(each => Network.LinkIndex(each.Id));
        var found = _networks.Likeliest.Changes.Where(change => change is { Kind: ChangeKind.ShutLink, Size: 0 })
            .Select(change => change.Index).ToHashSet();
        bool[] shut =
        [
            .. Network.Links.Select((link, i) => found.Contains(i) || worked[i].Any(each => each.Kind == OperationKind.Shut)
                || (link.StartsClosed && link is not Pump && !worked.Contains(i))),
        ];
        var valves = _request.Valves.Select(Network.LinkIndex)
            .Where(link => !worked.Contains(link) && !_context.Prepared.Controls.Acts(link));
        return new ValveMap(Network, link => shut[link], valves, _request.Protected.Select(Network.NodeIndex));
    }

    private (double[] Pressures, double[] Flows) StateWith(Section? section, Interval hours) => new Rehearsal(
        _context, _record, [.. _readings.Operations, .. section?.Valves.Select(link => Shut(Network.Links[link].Id, hours)) ?? []],
        [hours.To - StepTest.Quarter], _cancellation).State(_networks.Likeliest);

    // The inflow is off by its meters' noise, by the whole night use's, and by the error in the section's own.
    private Func<Section, double> DeviationsOf()
    {
        double[] uses = _context.Prepared.MeanDemands();
        Dense.Scale(uses, _record.Model.Demand.Min() * Dense.InverseOrZero(Dense.Sum(uses)));
        var (errors, layout) = (_pass.Sizes.ToErrorModel(_context.Errors), _context.Layout);
        int night = Array.IndexOf(_record.Model.Demand, _record.Model.Demand.Min());
        double[] noise =
        [
            .. _context.Zones.Meters.Select((meters, zone) => !_context.Zones.IsClosed[zone] ? double.PositiveInfinity
                : meters.Sum(meter =>
                    errors.VarianceOf(layout.All[meter.Sensor], double.MaxNumber(Math.Abs(_record.Flow(layout, night, meter.Sensor)), 0)))
                    + uses.Where((_, junction) => _context.Zones.Of[junction] == zone)
                    .Sum(use => Math.Pow(_pass.Sizes[ErrorSources.DemandNoise] * use, 2))),
        ];
        double flow = _places.Flows.Median();
        return section =>
        {
            int[] dry = [.. Enumerable.Range(0, uses.Length).Where(junction => section.Dry[junction])];
            double variance = dry.Select(junction => _context.Zones.Of[junction]).Where(zone => zone >= 0).Distinct()
                .Select(zone => noise[zone])
                .DefaultIfEmpty(noise.Min()).Sum();
            return flow / Math.Sqrt(variance + Math.Pow(NightUseError * dry.Sum(junction => uses[junction]), 2));
        };
    }

    private (List<string> Junctions, double ShareLeft) Loggers(
        List<(Section Section, Interval During)> steps, ImmutableArray<Operation> operations)
    {
        var times = steps.Select(step => (Time: step.During.From, Count: (double)step.During.Length / StepTest.Quarter))
            .Concat(OtherHours.Select(hour => (Time: _day + (long)(hour * TimeOptions.Hour), Count: ReadingsOfHours))
                .Where(other => !steps.Exists(step => step.During.Holds(other.Time))))
            .OrderBy(each => each.Time).ToList();
        int[] sites = Sites();
        var forecast = new NightForecast(
            _pass, _networks, _places, new Rehearsal(_context, _record, operations, [.. times.Select(each => each.Time)], _cancellation),
            [.. times.Select(each => each.Count)], sites);
        for (int sensor = 0; sensor < forecast.Staying; sensor++)
        {
            forecast.Take(sensor);
        }

        List<int> chosen = [];
        while (chosen.Count < Math.Min(_request.Loggers, sites.Length))
        {
            double[] shares = ParallelLoop.Select(
                sites.Length, _context.Threads, site =>
                    chosen.Contains(site) ? double.PositiveInfinity : forecast.ShareLeft(forecast.Staying + site), _cancellation);
            chosen.Add(Array.IndexOf(shares, shares.Min()));
            forecast.Take(forecast.Staying + chosen[^1]);
        }

        _warnings.AddRange(
            chosen.Count < _request.Loggers ? [new Warning($"There is room for only {Wording.Count(chosen.Count, "logger")}.")] : []);
        return (chosen.ConvertAll(site => Network.Nodes[sites[site]].Id), forecast.ShareLeft());
    }

    // Beyond a branch all junctions see the leak alike, so most sites are taken from where it may be.
    private int[] Sites()
    {
        var taken = _readings.Sensors.Where(sensor => ErrorModel.IsLogger(sensor) && sensor.Stays.IsEmpty).Select(sensor => sensor.Element);
        var allowed = (_request.Among?.Order(StringComparer.Ordinal) ?? Network.Nodes.OfType<Junction>().Select(node => node.Id))
            .Except(taken)
            .Select(id => SensorKind.Pressure.At(id)).ToList();
        var byId = allowed.ToDictionary(site => site.Element);
        var near = _places.Points.Select(point => _space.Ends(point.Place)).SelectMany(ends => new[] { ends.From, ends.To }).Distinct()
            .Select(node => Network.Nodes[node].Id)
            .SelectMany(id => byId.TryGetValue(id, out var site) ? [site] : _space.Around(SensorKind.Pressure.At(id), allowed, 1));
        return _request.Loggers == 0 ? [] :
        [
            .. _space.Spread([.. near.Distinct()], MostNearSites).Union(_space.Spread(allowed, MostFarSites + _request.Loggers))
                .Select(site => Network.NodeIndex(site.Element)),
        ];
    }
}
