using LeakLoc.Hydraulics;
using LeakLoc.Numerics;

namespace LeakLoc.Sensitivity;

/// <summary>Each zone's base demand on each pattern, which gives its demand at any time without a visit to every junction.</summary>
internal sealed class ZoneDemandTable
{
    private readonly InstrumentedNetwork _context;
    private readonly double[] _factors;
    private readonly Matrix _byZoneAndPattern;
    private readonly List<DemandTerm> _metered = [];

    /// <param name="context">The network and sensors.</param>
    /// <param name="factors">The factor on each junction's demand.</param>
    public ZoneDemandTable(InstrumentedNetwork context, double[] factors)
    {
        (_context, _factors) = (context, factors);
        _byZoneAndPattern = new Matrix(context.Zones.Count, context.Prepared.DemandPatterns.Length);
        bool[] isMetered = new bool[factors.Length];
        Array.ForEach(context.Layout.MeteredJunctions, junction => isMetered[junction] = true);

        foreach (var term in context.Prepared.Demands)
        {
            double flow = term.BaseFlow * factors[term.Junction];
            if (context.Zones.Of[term.Junction] is >= 0 and int zone)
            {
                if (isMetered[term.Junction])
                {
                    _metered.Add(term with { BaseFlow = flow });
                }
                else
                {
                    _byZoneAndPattern[zone, term.Pattern] += flow;
                }
            }
        }
    }

    /// <summary>Each zone's demand in m³/s, without the junctions that have a measured demand or are dry.</summary>
    public double[] At(long time, double[] measured, IReadOnlySet<int> dry)
    {
        long period = _context.Network.Times.PatternPeriod(time);
        double[] multipliers = Array.ConvertAll(_context.Prepared.DemandPatterns, pattern => pattern?.At(period) ?? 1);
        double[] demands = _byZoneAndPattern.Times(multipliers);
        foreach (var (junction, pattern, flow) in _metered)
        {
            demands[_context.Zones.Of[junction]] += double.IsNaN(measured[junction]) ? flow * multipliers[pattern] : 0;
        }

        foreach (var (junction, pattern, flow) in dry.Count > 0 ? _context.Prepared.Demands : [])
        {
            if (dry.Contains(junction) && double.IsNaN(measured[junction]) && _context.Zones.Of[junction] is >= 0 and int zone)
            {
                demands[zone] -= flow * _factors[junction] * multipliers[pattern];
            }
        }

        return demands;
    }
}
