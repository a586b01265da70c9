using LeakLoc.Geography;
using LeakLoc.Inp;
using LeakLoc.Model;

namespace LeakLoc.Tests.Geography;

/// <summary>A main that runs east from R through A to B, with a branch north from A to C, on the British National Grid.</summary>
internal static class Oxford
{
    public const string OnGrid = "R 451300 206200|A 452300 206200|B 452800 206200|C 452300 206600";

    public static CoordinateSystem Grid { get; } = CoordinateSystem.FromEpsg(27700)!;

    public static Network Drawn(string coordinates = OnGrid) => InpReader.Parse($"""
        [JUNCTIONS]|A 0 1|B 0 1|C 0 1|[RESERVOIRS]|R 50|[PIPES]|P1 R A 1000 300 100|P2 A B 500 200 100|P3 A C 400 150 100
        [OPTIONS]|Units LPS|[COORDINATES]|{coordinates}
        """.Replace('|', '\n'));
}
