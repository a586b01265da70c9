using LeakLoc.Inference;
using LeakLoc.Model;
using LeakLoc.Sensitivity;

namespace LeakLoc.Calibration;

/// <summary>Turns a fit into new values for pipes, valves, pumps and sources.</summary>
internal static class LinkChanges
{
    // Diameters are tried in steps of about a third, which leaves this share of doubt.
    private const double DiameterDoubt = 0.1;

    // No setting or speed is taken below this share of the model's.
    private const double LeastShare = 0.05;

    public static void AddTo(ChangeList list)
    {
        var fitted = list.Fitted;
        AddRoughness(list);
        foreach (var fault in fitted.Faults.Where(fault => fault.Event.Cause == Cause.ShutLink))
        {
            var hypothesis = fault.Event.Hypothesis;
            var (pipe, run) = ((Pipe)fitted.Whole.Network.FindLink(hypothesis.Id)!, (Pipe)fitted.Context.Network.Links[hypothesis.Index]);
            if (hypothesis.Kind is DiameterEvents)
            {
                foreach (string id in hypothesis.Series)
                {
                    double diameter = list.Inp.Diameters[id] = list.Inp.Diameters.GetValueOrDefault(id, pipe.Diameter) * hypothesis.Degree;
                    list.Add(new ModelChange(ChangedProperty.Diameter, id, pipe.Diameter, diameter, DiameterDoubt * diameter),
                        list.Units.Diameter, fault);
                }
            }
            else if (hypothesis.Kind is ThrottleEvents)
            {
                double loss = list.Inp.MinorLosses[pipe.Id] = pipe.MinorLoss + ThrottleEvents.CoefficientOf(run, fault.Event.Size);
                double uncertainty = ThrottleEvents.CoefficientOf(run, fault.Uncertainty);
                list.Add(new ModelChange(ChangedProperty.Loss, pipe.Id, pipe.MinorLoss, loss, uncertainty), 1, fault);
            }
            else
            {
                list.Inp.ShutPipes.Add(pipe.Id);
                list.Add(new ModelChange(ChangedProperty.Status, pipe.Id, 1, 0, null), 1, fault);
            }
        }

        var layout = fitted.Context.Layout;
        for (int input = layout.Boundaries.Length; input < layout.Inputs.Length; input++)
        {
            AddInput(list, input);
        }
    }

    // No sensor sees a dead end's roughness, which therefore changes as that of the other pipes of its kind does on average.
    private static void AddRoughness(ChangeList list)
    {
        var (fitted, context) = (list.Fitted, list.Fitted.Context);
        var ofKind = context.Prepared.Network.Links.Index().Where(each => each.Item is Pipe).ToLookup(each => KindOf((Pipe)each.Item));
        var averages = ofKind.ToDictionary(kind => kind.Key, kind => Fitted([.. kind.Select(each => each.Index)]));
        foreach (var (index, link) in fitted.Whole.Prepared.Network.Links.Index())
        {
            if (link is Pipe pipe)
            {
                var (log, doubt) = context.Skeleton.RunOf(index) is int run ? Fitted([run]) : averages.GetValueOrDefault(KindOf(pipe));
                double roughness = pipe.Roughness * Math.Exp(log);
                if (list.Add(new ModelChange(ChangedProperty.Roughness, pipe.Id, pipe.Roughness, roughness, roughness * doubt),
                    list.Units.Roughness(context.Network.HeadLoss)))
                {
                    list.Inp.Roughness[pipe.Id] = roughness;
                }
            }
        }

        (double, string?) KindOf(Pipe pipe) => (pipe.Roughness, context.ClassOf(pipe));

        (double Log, double Doubt) Fitted(int[] links)
        {
            double Mean(Scenario errors) => links.Average(link => errors.LogRoughness[link]);
            return (Mean(fitted.Errors), fitted.Uncertainty(Mean));
        }
    }

    private static void AddInput(ChangeList list, int index)
    {
        var (fitted, network) = (list.Fitted, list.Fitted.Context.Network);
        var input = fitted.Context.Layout.Inputs[index];
        var fault = Array.Find(fitted.Faults, each => each.Event.Cause == Cause.Setting && each.Event.Hypothesis.Index == index);
        double shift = fitted.Errors.InputShift[index] + (fault?.Event.Size ?? 0);
        double uncertainty = fault?.Uncertainty ?? fitted.Uncertainty(errors => errors.InputShift[index]);
        switch (input.Kind == InputKind.Head ? network.Nodes[input.Index] : (object)network.Links[input.Index])
        {
            case Reservoir source:
                double head = source.Head + (shift / (source.HeadPattern?.Factors.Average() ?? 1));
                Set(list.Inp.Heads, new ModelChange(ChangedProperty.Setting, source.Id, source.Head, head, uncertainty), list.Units.Length);
                break;
            case Valve { Setting: { } setting } valve:
                double held = Math.Max(setting + shift, LeastShare * setting);
                Set(list.Inp.Settings, new ModelChange(ChangedProperty.Setting, valve.Id, setting, held, uncertainty),
                    list.Units.Setting(valve));
                break;
            case Pump pump:
                double speed = pump.Speed > 0 ? pump.Speed : 1;
                Set(list.Inp.Speeds,
                    new ModelChange(ChangedProperty.Speed, pump.Id, speed, Math.Max(speed + shift, LeastShare * speed), uncertainty), 1);
                break;
        }

        void Set(Dictionary<string, double> values, ModelChange change, double unit)
        {
            if (list.Add(change, unit, fault))
            {
                values[change.Id] = change.After;
            }
        }
    }
}
