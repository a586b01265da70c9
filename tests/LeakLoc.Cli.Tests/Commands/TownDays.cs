using System.Globalization;

namespace LeakLoc.Cli.Tests.Commands;

/// <summary>Readings of the sample town: a leak-free day and then one with some events.</summary>
internal static class TownDays
{
    public const string ShiftedLogger = "PT05";

    /// <summary>The arguments of a search of the second day, with the first as its baseline.</summary>
    /// <param name="folder">Takes the readings.</param>
    /// <param name="shift">What <see cref="ShiftedLogger"/> reads too high on the second day, in m.</param>
    /// <param name="leaks">Each as <c>pipe=ID,flow=Q</c>.</param>
    public static string[] Locate(TempFolder folder, double shift, params string[] leaks)
    {
        string[] town = [Repository.PathOf("networks/town.inp"), "--sensors", Repository.PathOf("samples/town/sensors.csv")];
        ToolRun.Done(
        [
            "simulate", .. town, "--duration", "47:00", "--step", "2:00", "--seed", "3", "--demand-noise", "10%",
            "--out", folder.PathOf("days"),
            .. leaks.SelectMany(leak => new[] { "--leak", $"{leak},from=24:00,type=orifice" }),
        ]);
        var table = CsvTable.Read(folder.PathOf("days/measurements.csv"));
        string path = Shifted(folder, table, table.Rows.Count, table.Rows.Count / 2, shift);
        return ["locate", .. town, "--measurements", path, "--from", "24:00", "--baseline", path, "--baseline-to", "23:00"];
    }

    /// <summary>The path of the sample month's first days, in which <see cref="ShiftedLogger"/> comes to read some metres high.</summary>
    public static string ShiftedMonth(TempFolder folder, int days, int fromDay, double shift) =>
        Shifted(folder, CsvTable.Read(Repository.PathOf("samples/town/month.csv")), 24 * days, 24 * fromDay, shift);

    private static string Shifted(TempFolder folder, CsvTable table, int rows, int fromRow, double shift)
    {
        int column = Array.IndexOf(table.Header, $"{ShiftedLogger} [m]");
        foreach (string[] row in table.Rows.Skip(fromRow))
        {
            row[column] = (double.Parse(row[column], CultureInfo.InvariantCulture) + shift).ToString(CultureInfo.InvariantCulture);
        }

        var lines = table.Rows.Take(rows).Prepend(table.Header).Select(row => string.Join(',', row));
        return folder.Write("days.csv", string.Join('\n', lines));
    }
}
