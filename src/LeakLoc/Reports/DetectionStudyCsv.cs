using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Studies;
using LeakLoc.Studies.Trials;

namespace LeakLoc.Reports;

/// <summary>
/// Writes the results of a detection study as CSV. Shares run from 0 to 1, and each figure has its 95% confidence interval.
/// </summary>
public static class DetectionStudyCsv
{
    private static readonly string[] RateHeaders = ["trials", .. Ends("detection_probability", ""), .. Ends("mean_delay", " [h]")];

    /// <summary>A row for each method and window.</summary>
    public static void WriteSummary(TextWriter writer, DetectionStudyResult result)
    {
        ArgumentNullException.ThrowIfNull(result);
        using var csv = new CsvOutput(writer);
        csv.Row(["method", "window", .. RateHeaders, .. Ends("false_alarm_rate", "")]);
        foreach (var method in result.Methods)
        {
            Write(Write(csv.Text(method.Method).Integer(method.Window), method.Overall), method.FalseAlarms, 1).EndRow();
        }
    }

    /// <summary>A row for each method, window and band of leak size.</summary>
    public static void WriteSizes(TextWriter writer, DetectionStudyResult result, UnitSystem units)
    {
        ArgumentNullException.ThrowIfNull(result);
        ArgumentNullException.ThrowIfNull(units);
        using var csv = new CsvOutput(writer);
        csv.Row(["method", "window", CsvOutput.Header("leak_flow_from", units.Flow),
            CsvOutput.Header("leak_flow_to", units.Flow), .. RateHeaders]);
        foreach (var (method, (flows, rate)) in result.Methods.SelectMany(method => method.BySize, (method, band) => (method, band)))
        {
            Write(csv.Text(method.Method).Integer(method.Window).Number(units.Flow.FromSi(flows.Min), 6)
                .Number(units.Flow.FromSi(flows.Max), 6), rate).EndRow();
        }
    }

    /// <summary>A row for each solved trial, method and window, streamed from the study's folder. Trials count from 1.</summary>
    /// <exception cref="InvalidOperationException">The study was run without storage.</exception>
    /// <exception cref="InputException">The stored trials are no longer all there.</exception>
    public static void WriteTrials(
        TextWriter writer, DetectionStudyResult result, UnitSystem units, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(result);
        ArgumentNullException.ThrowIfNull(units);
        var stored = result.Stored
            ?? throw new InvalidOperationException("Single trials are kept only by a study that is run with storage.");
        var (legend, variants) = (result.Legend.Common, result.Legend.Variants);
        using var csv = new CsvOutput(writer);
        csv.Row(
            "trial", "method", "window", "true_kind", "true_id", CsvOutput.Header("true_flow", units.Flow), "start", "detected",
            "delay [h]", "false_alarm");
        foreach (var row in stored.Blocks(cancellation).SelectMany(block => DetectionRow.Read(block, variants.Length)))
        {
            foreach (var ((method, window), (delay, isFalse)) in variants.Zip(row.Outcomes))
            {
                csv.Integer(row.Index + 1).Text(method).Integer(window).Text(SearchCsv.Name(legend.LeakKind))
                    .Text(legend.Ids(legend.LeakKind)[row.Place]);
                csv.Number(units.Flow.FromSi(row.Flow), 6).Time(row.Start).Flag(delay is not null)
                    .Fixed(delay / (double)TimeOptions.Hour, 4).Flag(isFalse).EndRow();
            }
        }
    }

    private static string[] Ends(string name, string unit) => [name + unit, $"{name}_low{unit}", $"{name}_high{unit}"];

    private static CsvOutput Write(CsvOutput csv, DetectionRate rate) =>
        Write(Write(csv.Integer(rate.Trials), rate.Detected, 1), rate.Delay, TimeOptions.Hour);

    private static CsvOutput Write(CsvOutput csv, Figure figure, double unit) =>
        csv.Fixed(figure.Value / unit, 6).Fixed(figure.Low / unit, 6).Fixed(figure.High / unit, 6);
}
