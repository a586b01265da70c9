using LeakLoc.Inp;
using LeakLoc.Input;
using LeakLoc.Locators;
using LeakLoc.Readings;
using OwnLocator;

if (args.Length != 4)
{
    Console.Error.WriteLine("usage: OwnLocator NET.inp SENSORS.csv READINGS.csv BASELINE.csv");
    return 1;
}

try
{
    var network = InpReader.Read(args[0]);
    var options = new ReadingOptions { Sensors = SensorsCsv.Read(args[1], network) };
    var readings = ReadingsCsv.Read(args[2], network, options);
    var baseline = ReadingsCsv.Read(args[3], network, options with { InStepWith = readings });

    var result = LeakSearch.For(network).Locate(readings, baseline, [new BayesLocator(), new AbsoluteMisfitLocator()]);

    foreach (var answer in result.Answers)
    {
        var best = answer.Ranking.Best;
        Console.WriteLine($"{answer.Method}: pipe {best.Id}, {network.Units.Flow.FromSi(best.LeakFlow):0.0} {network.Units.Flow}");
        foreach (var pipe in answer.Ranking.SearchArea)
        {
            Console.WriteLine($"  search {pipe.Id} {pipe.Probability:P0}");
        }
    }

    foreach (var warning in result.Warnings)
    {
        Console.Error.WriteLine($"warning: {warning}");
    }

    return 0;
}
catch (InputException error)
{
    Console.Error.WriteLine(error.Message);
    return 2;
}
