using LeakLoc.Model;
using LeakLoc.Readings;
using static LeakLoc.Tests.Sensitivity.Rig;

namespace LeakLoc.Tests.Sensitivity;

/// <summary>A small model, and readings from a network that differs from it in a way that one sensor tells. All are closed forms.</summary>
/// <remarks>R feeds A through P1. Link X joins A to B, and P2 joins B to C. Only A and C draw water.</remarks>
/// <param name="Text">What is added to those pipes, link X above all.</param>
/// <param name="Signals">Each sensor, with its reading at each hour.</param>
internal sealed record SignalCase(string Text, params (Sensor Sensor, Func<int, double> Reading)[] Signals)
{
    public const string PipeX = "[PIPES]|X A B 200 150 120";
    public const string ReducingX = "[VALVES]|X A B 150 PRV 25";
    public const string PumpX = "[PUMPS]|X A B HEAD lift|[CURVES]|lift 10 30";
    public const double AtA = 10 * Litre, AtC = 5 * Litre;
    public const int Hours = 4;

    private const string Quarters = "|[PATTERNS]|1 0.5 1 2 1.5 1 1.2 0.3|[TIMES]|Pattern Timestep 0:15|Hydraulic Timestep 0:15";

    private static readonly double[] Factors = [0.5, 1, 2, 1.5, 1, 1.2, 0.3];

    public static Dictionary<string, SignalCase> All { get; } = new()
    {
        ["logger elevation"] = new(PipeX, (Logger("C") with { Elevation = 3.5 }, _ => HeadOfC() - 3.5)),
        ["pressure at a reservoir"] = new(
            PipeX, (Logger("R") with { Elevation = 20 }, hour => 33 + hour), (Logger("C"), hour => HeadOfC() + 3 + hour)),
        ["pressure that sets a pipe"] = HeldAtB(PipeX, "X", 20),
        ["pressure that sets a pipe drawn backwards"] = HeldAtB("[PIPES]|X B A 200 150 120", "X", 20),
        ["pressure that sets a throttle"] = HeldAtB("[VALVES]|X A B 150 TCV 3", "X", 20),
        ["pressure that sets a pump"] = HeldAtB(PumpX, "X", 70),
        ["outlet of a PRV"] = HeldAtB(ReducingX, null, 20),
        ["flow that sets a pipe"] = new(
            PipeX + "|P3 S C 800 100 120|[RESERVOIRS]|S 40",
            (new Sensor("meter", SensorKind.Flow, "X") { Sets = "X" }, hour => (hour + 1) * Litre),
            (Logger("A"), hour => 50 - Loss(AtA + ((hour + 1) * Litre), 1000, 0.2) - 10),
            (Logger("C"), hour => 40 - Loss(AtC - ((hour + 1) * Litre), 800, 0.1))),
        ["status"] = new(
            PipeX + "|Twin R A 1000 200 120",
            (new Sensor("state", SensorKind.Status, "Twin"), hour => hour % 2),
            (Logger("A"), hour => 50 - Loss((AtA + AtC) / (1 + (hour % 2)), 1000, 0.2) - 10)),

        // A curve of one point (Q, H) gives H·(4s² − (q/Q)²)/3 at speed s.
        ["speed"] = new(
            PumpX,
            (new Sensor("speed", SensorKind.Speed, "X"), hour => 0.8 + (0.05 * hour)),
            (Logger("C"), hour => HeadOfA() + (30 * ((4 * Math.Pow(0.8 + (0.05 * hour), 2)) - 0.25) / 3) - Loss(AtC, 500, 0.15))),
        ["setting of a PRV"] = new(
            ReducingX,
            (new Sensor("set", SensorKind.Setting, "X"), hour => 20 + hour),
            (Logger("C"), hour => 5 + 20 + hour - Loss(AtC, 500, 0.15))),
        ["setting of a throttle"] = new(
            "[VALVES]|X A B 150 TCV 3",
            (new Sensor("set", SensorKind.Setting, "X"), hour => 50 * (hour + 1)),
            (Logger("C"), hour =>
                HeadOfA() - (50 * (hour + 1) * Math.Pow(AtC / (Math.PI * 0.075 * 0.075), 2) / (2 * 9.81)) - Loss(AtC, 500, 0.15))),
        ["demand"] = new(
            PipeX,
            (new Sensor("works", SensorKind.Demand, "C"), hour => (8 + hour) * Litre),
            (Logger("C"), hour => HeadOfC(AtA, (8 + hour) * Litre))),
        ["mean before"] = new(PipeX + Quarters, (Logger("C") with { Sampling = Sampling.MeanBefore }, hour => MeanOfC(hour - 1))),
        ["mean after"] = new(PipeX + Quarters, (Logger("C") with { Sampling = Sampling.MeanAfter }, MeanOfC)),
    };

    public Network Model => Line(Text);

    public Sensor[] Sensors => [.. Signals.Select(signal => signal.Sensor)];

    public ReadingSet Readings => new(Sensors, [new ReadingCase("", [.. Signals.Select(signal => new TimeSeries(
        Enumerable.Range(0, Hours).Select(hour => (TimeSpan.FromHours(hour), signal.Reading(hour)))))])]);

    public static Network Line(string text) => Parse(
        $"[JUNCTIONS]|A 10 10|B 5 0|C 0 5|[RESERVOIRS]|R 50|[PIPES]|P1 R A 1000 200 120|P2 B C 500 150 120|{text}"
        + $"|[TIMES]|Duration {Hours - 1}");

    public static Sensor Logger(string node) => new(node, SensorKind.Pressure, node);

    public static double Loss(double flow, double length, double diameter) => Hydraulics.Runs.HazenWilliams(flow, length, diameter, 120);

    public static double HeadOfA(double atA = AtA, double atC = AtC) => 50 - Loss(atA + atC, 1000, 0.2);

    /// <summary>Where X is <see cref="PipeX"/>.</summary>
    public static double HeadOfC(double atA = AtA, double atC = AtC) => HeadOfA(atA, atC) - Loss(atC, 200 + 500, 0.15);

    private static double MeanOfC(int hour) => hour < 0 ? double.NaN : Enumerable.Range(4 * hour, 4)
        .Select(quarter => Factors[quarter % Factors.Length]).Average(factor => HeadOfC(factor * AtA, factor * AtC));

    private static SignalCase HeldAtB(string link, string? sets, double pressure) => new(
        link, (Logger("B") with { Sets = sets }, hour => pressure + hour),
        (Logger("C"), hour => 5 + pressure + hour - Loss(AtC, 500, 0.15)));
}
