using System.Globalization;
using System.Text;

namespace LeakLoc.Tests.Hydraulics;

/// <summary>Writes a small looped network with a random choice of every feature. One seed gives one network, in any flow unit.</summary>
internal sealed class RandomNetwork
{
    private readonly Random _random;
    private readonly StringBuilder _text = new();
    private readonly List<(string Id, string Kind)> _controllable = [];
    private readonly double _flow;
    private readonly double _length;
    private readonly double _diameter;
    private readonly int _junctions;
    private readonly int _tanks;
    private readonly string _formula;
    private int _links;

    private RandomNetwork(int seed, string units)
    {
        _random = new Random(seed);
        _flow = units switch { "GPM" => 448.831, "MGD" => 0.64632, "CMH" => 101.94, _ => 28.317 } / 28.317;
        (_length, _diameter) = units is "GPM" or "MGD" ? (1 / 0.3048, 1 / 25.4) : (1, 1);
        (_junctions, _tanks, _formula) = (_random.Next(4, 25), _random.Next(3), OneOf("H-W", "H-W", "D-W", "C-M"));
    }

    /// <param name="seed">Picks the network.</param>
    /// <param name="units">LPS, CMH, GPM or MGD.</param>
    /// <param name="devices">The share of links that are pumps, valves, check valves or shut.</param>
    public static string Text(int seed, string units = "LPS", double devices = 0.15)
    {
        var network = new RandomNetwork(seed, units);
        network.AddNodes();
        network.AddLinks(devices);
        network.AddControls();
        network.AddOptions(units);
        return network._text.ToString();
    }

    private void Add(string section, FormattableString line) =>
        _text.Append('[').Append(section).Append("]\n").Append(line.ToString(CultureInfo.InvariantCulture).Replace('|', '\n')).Append('\n');

    private double Between(double low, double high) => Math.Round(low + ((high - low) * _random.NextDouble()), 3);

    private bool Chance(double share) => _random.NextDouble() < share;

    private T OneOf<T>(params T[] choices) => choices[_random.Next(choices.Length)];

    private string AnyJunction() => $"J{_random.Next(_junctions)}";

    private void AddNodes()
    {
        Add("PATTERNS", $"day 0.4 {Between(0.5, 1)} {Between(1, 2)} 1.2 {Between(0.2, 1.5)}");
        Add("PATTERNS", $"tide 1 {Between(0.95, 1.05)} 0.98|speed 1 0.9 {OneOf(0, 1.1)}");
        bool emitters = Chance(0.25);
        for (int junction = 0; junction < _junctions; junction++)
        {
            Add("JUNCTIONS",
                $"J{junction} {Between(0, 30) * _length} {(Chance(0.2) ? 0 : Between(-0.1, 3)) * _flow} {OneOf("day", "day", "")}");
            if (emitters && Chance(0.3))
            {
                Add("EMITTERS", $"J{junction} {Between(0.01, 0.3) * _flow / (_length == 1 ? 1 : Math.Sqrt(0.4333 * _length))}");
            }
        }

        Add("RESERVOIRS", $"R0 {Between(70, 85) * _length} {OneOf("", "", "tide")}|R1 {Between(35, 55) * _length}");
        for (int tank = 0; tank < _tanks; tank++)
        {
            var (curve, m, m3) = ($"vol{tank}", _length, Math.Pow(_length, 3));
            Add("CURVES", $"{curve} 0 0|{curve} {3 * m} {Between(200, 600) * m3}|{curve} {7 * m} {1500 * m3}");
            var (floor, level, diameter) = (Between(60, 76) * m, Between(1, 5) * m, Between(8, 25) * m);
            Add("TANKS", $"T{tank} {floor} {level} {0.5 * m} {6 * m} {diameter} 0 {OneOf("*", "*", curve)} {OneOf("NO", "NO", "YES")}");
        }
    }

    private void AddLinks(double devices)
    {
        AddPipe("R0", "J0", 300, "OPEN");
        AddPump("R1", AnyJunction(), lift: 35);
        for (int tank = 0; tank < _tanks; tank++)
        {
            var (from, to) = OneOf(($"T{tank}", AnyJunction()), (AnyJunction(), $"T{tank}"));
            AddPipe(from, to, 150, Chance(devices) ? "CV" : "OPEN");
        }

        for (int link = 1; link < _junctions * 3 / 2; link++)
        {
            int end = link < _junctions ? link : _random.Next(1, _junctions);
            var (from, to) = ($"J{_random.Next(Math.Max(0, end - 5), end)}", $"J{end}");
            switch (Chance(devices) ? _random.Next(12) : -1)
            {
                case -1:
                    AddPipe(from, to, OneOf(100, 150, 200, 250), "OPEN");
                    break;
                case 0 or 1:
                    AddPipe(from, to, 150, link < _junctions ? "CV" : OneOf("CV", "CLOSED"));
                    break;
                case 2:
                    AddPump(from, to, lift: 15);
                    break;
                default:
                    AddValve(from, to, OneOf("PRV", "PRV", "PRV", "PSV", "PBV", "FCV", "TCV", "GPV", "PCV"));
                    break;
            }
        }
    }

    private void AddPipe(string from, string to, double diameter, string status)
    {
        string id = $"P{_links++}";
        double roughness = _formula switch { "H-W" => Between(80, 140), "D-W" => Between(0.01, 2) * _length, _ => Between(0.01, 0.016) };
        Add("PIPES", $"{id} {from} {to} {Between(20, 900) * _length} {diameter * _diameter} {roughness} {OneOf(0, 0, 2.5)} {status}");
        if (_junctions % 5 == 0 && Chance(0.5))
        {
            Add("LEAKAGE", $"{id} {Between(0, 3) / _length} {Between(0, 0.05) / _length}");
        }

        if (status != "CV" && Chance(0.15))
        {
            _controllable.Add((id, "pipe"));
        }
    }

    private void AddPump(string from, string to, double lift)
    {
        string id = $"U{_links++}";
        double q = Between(5, 25) * _flow, h = Between(0.8, 1.3) * lift * _length;
        Add("CURVES", OneOf<FormattableString>(
            $"{id} {q} {h}",
            $"{id} 0 {Between(1.1, 1.6) * h}|{id} {q} {h}|{id} {2 * q} {Between(0.1, 0.7) * h}",
            $"{id} 0 {1.3 * h}|{id} {q / 2} {1.2 * h}|{id} {q} {h}|{id} {2 * q} {0.3 * h}"));
        Add("PUMPS", $"{id} {from} {to} HEAD {id} {OneOf("", "", "SPEED 0.9", "PATTERN speed")}");
        _controllable.Add((id, "pump"));
    }

    private void AddValve(string from, string to, string kind)
    {
        string id = $"V{_links++}";
        if (kind == "GPV")
        {
            Add("CURVES", $"{id} 0 0|{id} {5 * _flow} {Between(0.2, 2) * _length}|{id} {30 * _flow} {Between(8, 20) * _length}");
        }

        Add("VALVES",
            $"{id} {from} {to} {150 * _diameter} {kind} {(kind == "GPV" ? id : Setting(kind))} {OneOf(kind == "PCV" ? 1 : 0, 3)}");
        _controllable.Add((id, kind));
    }

    private string Setting(string kind) => (kind switch
    {
        "pump" => Between(0.8, 1.2),
        "PRV" or "PSV" => Between(25, 65),
        "PBV" => Between(0.5, 5),
        "FCV" => Between(1, 25) * _flow,
        _ => Between(5, 95),
    }).ToString(CultureInfo.InvariantCulture);

    private (string Link, string Value) AnyAction()
    {
        var (id, kind) = OneOf([.. _controllable]);
        return (id, kind is "pipe" or "GPV" || Chance(0.5) ? OneOf("OPEN", "CLOSED") : Setting(kind));
    }

    private void AddControls()
    {
        for (int count = _random.Next(4); count > 0; count--)
        {
            var (link, value) = AnyAction();
            Add("CONTROLS", OneOf<FormattableString>(
                $"LINK {link} {value} AT TIME {_random.Next(12)}:{_random.Next(60):00}",
                $"LINK {link} {value} AT CLOCKTIME {_random.Next(1, 12)}:30 AM",
                $"LINK {link} {value} IF NODE {AnyJunction()} {OneOf("ABOVE", "BELOW")} {Between(30, 70)}",
                _tanks == 0 ? (FormattableString)$""
                    : $"LINK {link} {value} IF NODE T0 {OneOf("ABOVE", "BELOW")} {Between(1, 5) * _length}"));
        }

        for (int rule = _random.Next(-2, 4); rule > 0; rule--)
        {
            Add("RULES", $"RULE {rule}|IF {Premise()}|{OneOf("AND", "OR")} {Premise()}");
            _text.Append(CultureInfo.InvariantCulture, $"THEN {Action()}\n{OneOf("ELSE", "AND")} {Action()}\nPRIORITY {_random.Next(3)}\n");
        }

        string Action()
        {
            var (link, value) = AnyAction();
            return $"LINK {link} {(char.IsDigit(value[0]) ? "SETTING" : "STATUS")} IS {value}";
        }
    }

    private string Premise()
    {
        string relation = OneOf("<", ">", "<=", ">=");
        return FormattableString.Invariant(OneOf<FormattableString>(
            $"SYSTEM TIME {relation} {_random.Next(12)}",
            $"SYSTEM CLOCKTIME {relation} {_random.Next(1, 12)} AM",
            $"SYSTEM DEMAND {relation} {Between(5, 30) * _flow}",
            $"LINK P0 FLOW {relation} {Between(2, 30) * _flow}",
            $"LINK {AnyAction().Link} STATUS IS {OneOf("OPEN", "CLOSED", "ACTIVE")}",
            $"NODE J0 PRESSURE {relation} {Between(40, 70)}",
            $"NODE {(_tanks > 0 ? "T0" : "R0")} LEVEL {relation} {Between(1, 5) * _length}",
            $"NODE {(_tanks > 0 ? "T0" : "R0")} HEAD {relation} {Between(65, 80) * _length}"));
    }

    private void AddOptions(string units)
    {
        Add("OPTIONS", $"UNITS {units}|PRESSURE METERS|HEADLOSS {_formula}");
        Add("OPTIONS", $"BACKFLOW ALLOWED {OneOf("YES", "NO")}|DEMAND MULTIPLIER {OneOf(1, 1, 0.1, 2.5)}");
        if (Chance(0.25))
        {
            Add("OPTIONS", $"DEMAND MODEL PDA|MINIMUM PRESSURE {Between(0, 25)}|REQUIRED PRESSURE {Between(26, 60)}");
            Add("OPTIONS", $"PRESSURE EXPONENT {OneOf(0.5, 0.5, 0.75, 1)}");
        }

        Add("TIMES",
            $"DURATION 12|HYDRAULIC TIMESTEP {OneOf(60, 60, 25)} MIN|PATTERN TIMESTEP {OneOf(1, 2)}|PATTERN START {OneOf(0, 0, 1.5)}");
        Add("TIMES", $"REPORT START {OneOf(0, 0, 2)}|START CLOCKTIME {OneOf(0, 3, 22)}");
    }
}
