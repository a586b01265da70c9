using System.Runtime.CompilerServices;
using LeakLoc.Model;
using LeakLoc.Numerics;

namespace LeakLoc.Hydraulics;

/// <summary>The changing numbers of several scenarios of one network, one scenario in each lane. One thread uses it.</summary>
internal sealed class LaneState
{
    private const double ZeroFlow = 1e-6 * Epanet.Cfs;

    private readonly LinkStatus[] _status;
    private readonly Override[] _override;
    private readonly bool[] _isolated;

    public LaneState(PreparedNetwork prepared, int width)
    {
        (Prepared, Width) = (prepared, width);
        int links = prepared.LinkCount, fixedHeads = prepared.NodeCount - prepared.JunctionCount;
        Head = new LaneArray(prepared.NodeCount, width);
        Demand = new LaneArray(prepared.JunctionCount, width);
        (Flow, Conductance, Correction) = (new LaneArray(links, width), new LaneArray(links, width), new LaneArray(links, width));
        Setting = new LaneArray(links, width, double.NaN);
        MeasuredSetting = new LaneArray(links, width, double.NaN);
        SettingShift = new LaneArray(links, width);
        LevelMargin = new LaneArray(fixedHeads, width);
        (Volume, Inflow) = (new LaneArray(fixedHeads, width), new LaneArray(fixedHeads, width));
        (_status, _override, _isolated) =
            (new LinkStatus[links * width], new Override[links * width], new bool[prepared.NodeCount * width]);
        Array.Fill(_status, LinkStatus.Open);
        Time = new long[width];
        for (int link = 0; link < links; link++)
        {
            // A rule may ask for a passive valve's setting or status, which no run changes.
            if (prepared.IsPassive(link) && ((Valve)prepared.Network.Links[link]).Setting is { } setting)
            {
                Setting.Values.Slice(link * width, width).Fill(setting);
                _status.AsSpan(link * width, width).Fill(LinkStatus.Active);
            }
        }

        IsolatedNodes = [.. Enumerable.Range(0, width).Select(_ => new List<int>())];
    }

    public PreparedNetwork Prepared { get; }

    public int Width { get; }

    /// <summary>How closely every lane is solved.</summary>
    public Tolerance Tolerance { get; set; } = Tolerance.Fine;

    /// <summary>Each lane's clock, in seconds.</summary>
    public long[] Time { get; }

    public LaneArray Head { get; }

    /// <summary>Each junction's full demand, whether or not its pressure delivers it.</summary>
    public LaneArray Demand { get; }

    /// <summary>Each link's flow at its start node.</summary>
    public LaneArray Flow { get; }

    /// <summary>The reciprocal of each link's gradient.</summary>
    public LaneArray Conductance { get; }

    /// <summary>Each link's loss over its gradient. Assembly replaces it with the flow that the present heads would give.</summary>
    public LaneArray Correction { get; }

    /// <summary>A pump's speed or a valve's setting; NaN for none.</summary>
    public LaneArray Setting { get; }

    /// <summary>A logged speed or setting, which replaces whatever the controls ask; NaN for none.</summary>
    public LaneArray MeasuredSetting { get; }

    /// <summary>How far the real speed or setting is above the one that is asked or logged.</summary>
    public LaneArray SettingShift { get; }

    /// <summary>The speed or setting that the equations use. A stopped pump stays stopped, and a valve with no setting has none.</summary>
    public double SettingInForce(int link, int lane)
    {
        double asked = Setting[link, lane];
        double measured = MeasuredSetting[link, lane];
        double shift = SettingShift[link, lane];
        bool asAsked = double.IsNaN(asked) || (double.IsNaN(measured) && shift == 0)
            || (asked == 0 && Prepared.Network.Links[link] is Pump);
        return asAsked ? asked : (double.IsNaN(measured) ? asked : measured) + shift;
    }

    /// <summary>Each tank's volume, by its node less the number of junctions.</summary>
    public LaneArray Volume { get; }

    /// <summary>Each tank's and reservoir's net inflow at the last solve, indexed like <see cref="Volume"/>.</summary>
    public LaneArray Inflow { get; }

    /// <summary>
    /// How near to a limit each tank counts as on it, indexed like <see cref="Volume"/>. Zero, unless its level was just measured.
    /// </summary>
    public LaneArray LevelMargin { get; }

    /// <summary>For each lane, the junctions that are taken out of the equations because no water can reach them.</summary>
    public List<int>[] IsolatedNodes { get; }

    [MethodImpl(Kernel.Inline)]
    public ref LinkStatus Status(int link, int lane) => ref _status[(link * Width) + lane];

    [MethodImpl(Kernel.Inline)]
    public ref Override Overridden(int link, int lane) => ref _override[(link * Width) + lane];

    [MethodImpl(Kernel.Inline)]
    public ref bool Isolated(int node, int lane) => ref _isolated[(node * Width) + lane];

    [MethodImpl(Kernel.Inline)]
    public bool IsClosed(int link, int lane) => Status(link, lane) <= LinkStatus.Closed;

    [MethodImpl(Kernel.Inline)]
    public bool TouchesIsolated(int link, int lane) =>
        IsolatedNodes[lane].Count > 0 && (Isolated(Prepared.Places[link].From, lane) || Isolated(Prepared.Places[link].To, lane));

    /// <summary>The head at a link's start less that at its end.</summary>
    [MethodImpl(Kernel.Inline)]
    public double Drop(int link, int lane) => Head[Prepared.Places[link].From, lane] - Head[Prepared.Places[link].To, lane];

    /// <summary>Whether a node is a tank that can give no more.</summary>
    public bool IsEmpty(int node, int lane) =>
        node >= Prepared.JunctionCount && Prepared.Network.Nodes[node] is Tank tank
            && Head[node, lane] <= tank.Elevation + tank.MinLevel + LevelMargin[node - Prepared.JunctionCount, lane];

    /// <summary>Whether a node is a tank that can take no more.</summary>
    public bool IsFull(int node, int lane) =>
        node >= Prepared.JunctionCount && Prepared.Network.Nodes[node] is Tank { CanOverflow: false } tank
        && Head[node, lane] >= tank.Elevation + tank.MaxLevel - LevelMargin[node - Prepared.JunctionCount, lane];

    /// <summary>Whether a tank at a link's end node has shut it. Any other shut link is shut at its start.</summary>
    public bool IsShutAtEnd(int link, int lane)
    {
        var place = Prepared.Places[link];
        return Status(link, lane) == LinkStatus.Blocked
            && (IsEmpty(place.To, lane) || (IsFull(place.To, lane) && !IsEmpty(place.From, lane)));
    }

    /// <summary>Puts every lane at time zero, before its first solve.</summary>
    public void Reset()
    {
        var network = Prepared.Network;
        Tolerance = Tolerance.Fine;
        Array.Clear(Time);
        Inflow.Values.Clear();
        LevelMargin.Values.Clear();
        Head.Spread(Prepared.Elevation);
        Flow.Spread(Prepared.FirstFlow);
        for (int lane = 0; lane < Width; lane++)
        {
            foreach (int link in Prepared.Switchable)
            {
                var element = network.Links[link];
                double setting = element is Pump pump ? pump.Speed : (element as Valve)?.Setting ?? double.NaN;
                bool closed = element.StartsClosed || element is Pump { Speed: 0 };
                Setting[link, lane] = setting;
                MeasuredSetting[link, lane] = double.NaN;
                SettingShift[link, lane] = 0;
                Status(link, lane) = closed ? LinkStatus.Closed : element is Valve { Setting: not null }
                    ? LinkStatus.Active
                    : LinkStatus.Open;
                Overridden(link, lane) = Override.None;
                Flow[link, lane] = closed ? ZeroFlow : Flow[link, lane];
            }

            foreach (int tank in Prepared.Tanks)
            {
                SetLevel(tank, lane, ((Tank)network.Nodes[tank]).InitialLevel);
            }
        }
    }

    /// <summary>Gives one lane first guesses to iterate from, for its present statuses.</summary>
    public void Restart(int lane)
    {
        for (int link = 0; link < Prepared.LinkCount; link++)
        {
            Flow[link, lane] = IsClosed(link, lane) ? ZeroFlow : StartingFlow(link, lane);
        }

        for (int junction = 0; junction < Prepared.JunctionCount; junction++)
        {
            Head[junction, lane] = Prepared.Elevation[junction];
        }
    }

    /// <summary>The flow from which an open link is iterated. A pump has its design flow at its present speed.</summary>
    /// <remarks>
    /// At no flow a pump's curve is flat, so Newton's step would overshoot by orders of magnitude, which later steps only halve.
    /// A constant-power pump's head is infinite there.
    /// </remarks>
    public double StartingFlow(int link, int lane) =>
        Prepared.Network.Links[link] is Pump pump ? Setting[link, lane] * pump.Curve.DesignFlow : Prepared.FirstFlow[link];

    public void SetLevel(int tankNode, int lane, double level)
    {
        var tank = (Tank)Prepared.Network.Nodes[tankNode];
        Head[tankNode, lane] = tank.Elevation + level;
        Volume[tankNode - Prepared.JunctionCount, lane] = tank.VolumeAt(level);
    }
}
