using LeakLoc.Inp;
using LeakLoc.Model;

namespace LeakLoc.Tests.Hydraulics;

/// <summary>One looped network with a tank, in a variant for each hydraulic feature. A bar stands for a line break.</summary>
internal static class Features
{
    private const string Pump = "[PUMPS]|U W C HEAD lift";
    private const string Lift = "|[CURVES]|lift 15 35";
    private const string Prv = "[VALVES]|V A E 100 PRV 55";

    private static readonly Dictionary<string, string> Additions = new()
    {
        ["hazen-williams"] = "",
        ["darcy-weisbach"] = "[OPTIONS]|Headloss D-W|Viscosity 1.3",
        ["chezy-manning"] = "[OPTIONS]|Headloss C-M",
        ["check-valves"] = "[PIPES]|K1 D T 300 100 110 0 CV|K2 T B 300 100 110 0 CV",
        ["prv"] = Prv,
        ["prv-damped"] = "[VALVES]|V A E 100 PRV 50|[OPTIONS]|DampLimit 0.01",
        ["prvs-in-series"] = "[JUNCTIONS]|F 5 1|G 5 0|H 0 2 day|[PIPES]|K F G 100 100 120|[VALVES]|V A F 100 PRV 45|V2 G H 100 PRV 25",
        ["psv"] = "[VALVES]|V A C 150 PSV 55.5",
        ["pbv"] = "[VALVES]|V A E 100 PBV 6",
        ["fcv"] = "[VALVES]|V A C 100 FCV 9 4",
        ["tcv"] = "[VALVES]|V A E 100 TCV 150",
        ["gpv"] = "[VALVES]|V E A 100 GPV loss|[CURVES]|loss 0 0|loss 4 1|loss 12 9",
        ["gpv-that-needs-head"] = "[VALVES]|V A E 100 GPV loss|[CURVES]|loss 0 1|loss 12 9",
        ["pcv"] = "[VALVES]|V A E 100 PCV 40 6 opening|[CURVES]|opening 20 10|opening 60 35|opening 100 100",
        ["pump-one-point"] = Pump + Lift,
        ["pump-three-points"] = Pump + "|[CURVES]|lift 0 50|lift 10 38|lift 25 25",
        ["pump-many-points"] = Pump + "|[CURVES]|lift 0 48|lift 6 44|lift 14 34|lift 30 10",
        ["pump-power"] = "[PUMPS]|U W C POWER 5",
        ["pump-speed"] = Pump + " SPEED 0.93" + Lift,
        ["pump-speed-pattern"] = Pump + " PATTERN speed" + Lift + "|[PATTERNS]|speed 1 0 1.1 0.7 0.95",
        ["volume-curve"] = "[TANKS]|T2 68 2 0 9 1 0 shape|[PIPES]|K B T2 400 100 110|[CURVES]|shape 0 0|shape 2.5 60|shape 9 900",
        ["tank-limits"] = "[TANKS]|T2 60 2 0 4 4|[PIPES]|K B T2 400 100 110",
        ["overflow"] = "[TANKS]|T2 60 2 0 4 4 0 * YES|[PIPES]|K B T2 400 100 110",
        ["head-pattern"] = "[RESERVOIRS]|R2 76 tide|[PIPES]|K R2 D 500 100 110|[PATTERNS]|tide 1 1.04 0.95",
        ["time-controls"] = Prv + "|[CONTROLS]|LINK P4 CLOSED AT TIME 2:20|LINK V 50 AT TIME 3|LINK P4 OPEN AT TIME 7.5",
        ["clock-controls"] = Prv + "|[CONTROLS]|LINK V OPEN AT CLOCKTIME 11:15 PM|LINK V 52 AT CLOCKTIME 5 AM|[TIMES]|Start ClockTime 9 PM",
        ["level-controls"] = Pump + Lift + "|[CONTROLS]|LINK U CLOSED IF NODE T ABOVE 3.3|LINK U OPEN IF NODE T BELOW 3.1",
        ["pressure-controls"] = Pump + Lift + "|[CONTROLS]|LINK U CLOSED IF NODE E ABOVE 61|LINK U OPEN IF NODE E BELOW 45",
        ["rules"] = Pump + Lift + "|[RULES]|RULE 1|IF TANK T LEVEL ABOVE 3.2|THEN PUMP U STATUS IS CLOSED|ELSE PUMP U STATUS IS OPEN"
            + "|RULE 2|IF SYSTEM CLOCKTIME >= 7 AM|AND SYSTEM DEMAND > 30|OR TANK T DRAINTIME < 2|THEN PUMP U SETTING IS 1.1|PRIORITY 2"
            + "|RULE 3|IF LINK P1 FLOW > 30|AND PUMP U STATUS IS CLOSED|THEN PIPE P5 STATUS IS CLOSED",
        ["pressure-driven"] = "[OPTIONS]|Demand Model PDA|Minimum Pressure 42|Required Pressure 58|Pressure Exponent 0.6",
        ["leakage"] = "[LEAKAGE]|P1 4 0|P3 2 0.1|P7 0 0.05",
        ["emitter-exponent"] = "[EMITTERS]|B 0.05|E 0.02|[OPTIONS]|Emitter Exponent 1.15",
        ["emitter-backflow"] = "[JUNCTIONS]|F 74|[PIPES]|K B F 100 100 110|[EMITTERS]|F 1.5",
        ["emitter-no-backflow"] = "[JUNCTIONS]|F 74|[PIPES]|K B F 100 100 110|[EMITTERS]|F 1.5|[OPTIONS]|Backflow Allowed NO",
        ["demand-categories"] = "[DEMANDS]|B 3 day|B 2 night|B -0.5|[PATTERNS]|night 2 0.1 0.4|[OPTIONS]|Demand Multiplier 1.2",
        ["system-demand"] =
            "[DEMANDS]|D 9|D -6|[RULES]|RULE 1|IF SYSTEM DEMAND > 15|THEN PIPE P5 STATUS IS CLOSED|ELSE PIPE P5 STATUS IS OPEN",
        ["pattern-and-report-start"] = "[TIMES]|Pattern Start 2:30|Report Start 1:00|Hydraulic Timestep 0:25",
        ["kilopascals"] = "[VALVES]|V A E 100 PRV 540|[OPTIONS]|Pressure KPA|Specific Gravity 1.02",
        ["bar-and-cubic-metres"] = "[VALVES]|V A E 100 PRV 6.3|[OPTIONS]|Pressure BAR|Units CMH|Demand Multiplier 3",
    };

    public static IEnumerable<string> Names => Additions.Keys;

    public static Network Named(string name) => InpReader.Parse(TextOf(name), name);

    public static Network With(string added) => InpReader.Parse(Text(added), "loop.inp");

    public static string TextOf(string name) => Text(Additions[name]);

    private static string Text(string added)
    {
        string roughness = added.Contains("D-W", StringComparison.Ordinal)
            ? "0.4" : added.Contains("C-M", StringComparison.Ordinal) ? "0.012" : "110";
        return $"""
            [JUNCTIONS]
            A 20 4 day
            B 25 6 day
            C 15 5 day
            D 18 3
            E 10 4 day
            [RESERVOIRS]
            R 80
            W 40
            [TANKS]
            T 69 3 0.5 7 16
            [PIPES]
            P1 R A 800 200 {roughness}
            P2 A B 500 150 {roughness} 2
            P3 B C 400 150 {roughness}
            P4 A D 600 150 {roughness}
            P5 D C 700 100 {roughness}
            P6 C T 200 150 {roughness}
            P7 C E 900 80 {roughness}
            P8 W A 100 100 {roughness} 0 CLOSED
            [PATTERNS]
            day 0.5 0.3 0.8 1.4 1.9 1.6 0.9
            [TIMES]
            Duration 12
            [OPTIONS]
            Units LPS
            {added.Replace('|', '\n')}
            """;
    }
}
