using LeakLoc.Model;

namespace LeakLoc.Inp.Editing;

/// <summary>Makes pumps lift as at another speed. By the affinity laws, flow goes with it and head with its square.</summary>
/// <remarks>
/// A speed itself is never written. OPEN in a control or rule resets it to 1, a rule's SETTING does not start a pump in EPANET 2.2,
/// and WNTR's simulator refuses any speed but 1. A curve means the same to all of them, and leaves every order as it is.
/// </remarks>
internal sealed class PumpEdits(InpDocument document)
{
    private const int FirstKeyword = 3;

    private readonly HashSet<string> _added = [];

    public void Apply(InpChanges changes)
    {
        foreach (var (id, speed) in changes.Speeds.OrderBy(pump => document.Network.LinkIndex(pump.Key)))
        {
            var pump = document.Link<Pump>(id);
            double ratio = Require.Positive(speed) / (pump.Speed > 0 ? pump.Speed : 1);
            if (InpLine.Format(ratio) != "1")
            {
                Scale(document.Lines(Section.Pumps, id).Single(), ratio);
            }
        }
    }

    // The place of the value after the last such keyword, which is the one that counts; -1 if there is none.
    private static int ValueAfter(InpLine pump, string stem)
    {
        int found = -1;
        for (int token = FirstKeyword; token + 1 < pump.Count; token += 2)
        {
            found = pump.Is(token, stem) ? token + 1 : found;
        }

        return found;
    }

    private void Scale(InpLine pump, double ratio)
    {
        const int Flow = 1, Head = 2, Power = 3;
        if (pump.Number(FirstKeyword) is not null)
        {
            // EPANET 1 gave a power, a point or a curve on the pump's own line.
            int[] exponents =
                (pump.Count - FirstKeyword) switch { 1 => [Power], 2 => [Head, Flow], _ => [Head, Head, Flow, Head, Flow, Flow] };
            foreach (var (index, exponent) in exponents.Index())
            {
                pump.Scale(FirstKeyword + index, Math.Pow(ratio, exponent));
            }
        }
        else if (ValueAfter(pump, "HEAD") is >= 0 and int token)
        {
            pump[token] = AddScaledCurve(pump[token], pump[0], ratio);
        }
        else
        {
            pump.Scale(ValueAfter(pump, "POWE"), Math.Pow(ratio, Power));
        }
    }

    // Other pumps may share the maker's curve, and the modeller will want to keep it.
    private string AddScaledCurve(string curve, string pump, double ratio)
    {
        string id = NewId.Like($"{pump}-fitted", each => _added.Contains(each) || document.Lines(Section.Curves, each).Any());
        _added.Add(id);

        // EPANET's editor takes a curve's type from the comment above it.
        document.Append(Section.Curves, [], $"PUMP: curve {curve} at {InpLine.Format(ratio)} times its speed");
        foreach (var point in document.Lines(Section.Curves, curve))
        {
            double flow = point.Number(1).GetValueOrDefault(), head = point.Number(2).GetValueOrDefault();
            document.Append(Section.Curves, [id, InpLine.Format(flow * ratio), InpLine.Format(head * ratio * ratio)]);
        }

        return id;
    }
}
