using System.Globalization;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Studies;
using LeakLoc.Studies.Trials;

namespace LeakLoc.Reports;

/// <summary>Writes the results of a locating study as CSV. Shares run from 0 to 1.</summary>
public static class StudyCsv
{
    /// <summary>A row for each method, with the 95% confidence interval of each figure.</summary>
    public static void WriteSummary(TextWriter writer, StudyResult result, UnitSystem units)
    {
        ArgumentNullException.ThrowIfNull(result);
        var columns = Columns(result, units);
        using var csv = new CsvOutput(writer);
        csv.Row(["method", .. columns.Select(column => column.Header)]);
        foreach (var method in result.Methods)
        {
            WriteFigures(csv.Text(method.Method), columns, method.Overall);
        }
    }

    /// <summary>The same figures for each method and band of leak size.</summary>
    public static void WriteSizes(TextWriter writer, StudyResult result, UnitSystem units)
    {
        ArgumentNullException.ThrowIfNull(result);
        var columns = Columns(result, units);
        using var csv = new CsvOutput(writer);
        string[] flowHeaders = [CsvOutput.Header("leak_flow_from", units.Flow), CsvOutput.Header("leak_flow_to", units.Flow)];
        csv.Row(["method", .. flowHeaders, .. columns.Select(column => column.Header)]);
        foreach (var method in result.Methods)
        {
            foreach (var (flows, accuracy) in method.BySize)
            {
                WriteFigures(
                    csv.Text(method.Method).Number(units.Flow.FromSi(flows.Min), 6)
                        .Number(units.Flow.FromSi(flows.Max), 6), columns, accuracy);
            }
        }
    }

    /// <summary>The same figures for each method and kind of surprise.</summary>
    public static void WriteSurprises(TextWriter writer, StudyResult result, UnitSystem units)
    {
        ArgumentNullException.ThrowIfNull(result);
        var columns = Columns(result, units);
        using var csv = new CsvOutput(writer);
        csv.Row(["method", "surprise", .. columns.Select(column => column.Header)]);
        foreach (var method in result.Methods)
        {
            foreach (var (surprise, accuracy) in method.BySurprise)
            {
                WriteFigures(csv.Text(method.Method).Text(surprise), columns, accuracy);
            }
        }
    }

    /// <summary>A row for each of <see cref="StudyResult.Calibration"/>.</summary>
    public static void WriteCalibration(TextWriter writer, StudyResult result)
    {
        ArgumentNullException.ThrowIfNull(result);
        using var csv = new CsvOutput(writer);
        csv.Row("method", "claim", "stated_from", "stated_to", "stated", "count", "came_true", "came_true_low", "came_true_high", "overconfident");
        foreach (var row in result.Calibration)
        {
            csv.Text(row.Method).Text(row.Claim == ClaimKind.Area ? "area" : "finding").Fixed(row.From, 2).Fixed(row.To, 2);
            csv.Fixed(row.Stated, 6).Integer(row.Count).Fixed(row.CameTrue.Value, 6).Fixed(row.CameTrue.Low, 6).Fixed(row.CameTrue.High, 6);
            csv.Flag(row.IsOverconfident).EndRow();
        }
    }

    /// <summary>A row for each method and each pair of true and found place that came up, with its count.</summary>
    public static void WriteLocations(TextWriter writer, StudyResult result, UnitSystem units)
    {
        ArgumentNullException.ThrowIfNull(result);
        ArgumentNullException.ThrowIfNull(units);
        using var csv = new CsvOutput(writer);
        csv.Row("method", "true_kind", "true_id", "found_kind", "found_id", "count", CsvOutput.Header("distance", units.Length));
        foreach (var method in result.Methods)
        {
            foreach (var (leak, kind, found, count, distance) in method.Locations)
            {
                csv.Text(method.Method).Text(SearchCsv.Name(result.LeakKind)).Text(leak).Text(SearchCsv.Name(kind))
                    .Text(found).Integer(count);
                csv.Fixed(units.Length.FromSi(distance), 2).EndRow();
            }
        }
    }

    /// <summary>A row for each trial and method, streamed from the study's folder. Trials count from 1.</summary>
    /// <exception cref="InvalidOperationException">The study was run without storage.</exception>
    /// <exception cref="InputException">The stored trials are no longer all there.</exception>
    public static void WriteTrials(TextWriter writer, StudyResult result, UnitSystem units, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(result);
        ArgumentNullException.ThrowIfNull(units);
        var stored = result.Stored
            ?? throw new InvalidOperationException("Single trials are kept only by a study that is run with storage.");
        var legend = result.Legend;
        using var csv = new CsvOutput(writer);
        string[] findingHeaders = legend.ScoresFindings ? ["leaks", "leaks_found", "leaks_in_area", "false_findings"] : [];
        csv.Row(
        [
            "trial", "method", "status", "true_kind", "true_id", "position", CsvOutput.Header("true_flow", units.Flow), "start",
            "found_kind", "found_id", CsvOutput.Header("found_flow", units.Flow), "exact", "hops",
            CsvOutput.Header("distance", units.Length),
            "ties", "among_tied", "in_search_area", "area_candidates", CsvOutput.Header("area_length", units.Length), "warned", "reason",
            .. findingHeaders, .. legend.Surprises is null ? [] : (string[])["surprise", "said"],
        ]);
        foreach (var trial in stored.Blocks(cancellation).SelectMany(block => TrialRow.Read(block, legend)))
        {
            for (int method = 0; method < legend.Methods.Length; method++)
            {
                csv.Integer(trial.Index + 1).Text(legend.Methods[method]).Text(Status(trial.Verdicts[method].Outcome));
                if (trial.Leaks == 0)
                {
                    Array.ForEach([.. Enumerable.Repeat("", 17), trial.Verdicts[method].Reason], text => csv.Text(text));
                }
                else
                {
                    csv.Text(SearchCsv.Name(legend.LeakKind)).Text(legend.Ids(legend.LeakKind)[trial.Place]);
                    csv.Fixed(legend.LeakKind == PlaceKind.Pipe ? trial.Position : null, 3)
                        .Number(units.Flow.FromSi(trial.Flow), 6).Time(trial.Start);
                    WriteVerdict(csv, trial.Verdicts[method], legend, units);
                }

                if (trial.Leaks is { } leaks)
                {
                    WriteFindings(csv.Integer(leaks), trial.Verdicts[method]);
                }

                if (trial is { Surprise: { } surprise } && trial.Verdicts[method].Claims is { } claims)
                {
                    csv.Text(legend.Surprises?.ElementAtOrDefault(surprise))
                        .Text(string.Join(' ', claims.Select(claim => FindingsCsv.Word(claim.Cause))));
                }

                csv.EndRow();
            }
        }
    }

    private static string Status(Outcome outcome) => outcome switch
    {
        Outcome.Answered => "answered",
        Outcome.Unanswered => "unanswered",
        _ => "unsolved",
    };

    private static void WriteVerdict(CsvOutput csv, in Verdict verdict, Legend legend, UnitSystem units)
    {
        if (verdict.Outcome != Outcome.Answered)
        {
            Array.ForEach([.. Enumerable.Repeat("", 12), verdict.Reason], text => csv.Text(text));
            return;
        }

        bool hasArea = verdict.AreaCount > 0;
        csv.Text(SearchCsv.Name(verdict.Kind)).Text(legend.Ids(verdict.Kind)[verdict.Place]).Number(units.Flow.FromSi(verdict.Flow), 6);
        csv.Flag(verdict.IsExact).Fixed(verdict.Hops, 0).Fixed(units.Length.FromSi(verdict.Distance), 2)
            .Integer(verdict.Ties).Flag(verdict.AmongTied);
        csv.Flag(hasArea ? verdict.InArea : null).Integer(hasArea ? verdict.AreaCount : null)
            .Fixed(hasArea ? units.Length.FromSi(verdict.AreaLength) : null, 1);
        csv.Flag(verdict.Warned).Text("");
    }

    private static void WriteFindings(CsvOutput csv, in Verdict verdict)
    {
        var score = verdict.Outcome == Outcome.Answered ? verdict.Findings : (FindingScore?)null;
        csv.Integer(score?.Found).Integer(verdict.AreaCount > 0 ? score?.InArea : null).Integer(score?.False);
    }

    private static void WriteFigures(CsvOutput csv, List<Column> columns, Accuracy accuracy)
    {
        columns.ForEach(column => csv.Fixed(column.Value(accuracy) / (column.Unit?.Size ?? 1), column.Unit is null ? 6 : 2));
        csv.EndRow();
    }

    private static List<Column> Columns(StudyResult result, UnitSystem units)
    {
        ArgumentNullException.ThrowIfNull(units);
        var length = units.Length;
        List<(string Name, Unit? Unit, Func<Accuracy, Figure?> Of)> figures =
        [
            ("exact", null, each => each.Exact),
            ("within_2_hops", null, each => each.WithinTwoHops),
            ("within_300_m", null, each => each.Within300Metres),
            ("mean_distance", length, each => each.MeanDistance),
            ("among_tied", null, each => each.AmongTied),
            ("alone", null, each => each.Alone),
            ("size_error", null, each => each.SizeError),
            ("area_coverage", null, each => each.AreaCoverage),
            ("area_length", length, each => each.AreaLength),
            ("area_candidates", null, each => each.AreaPlaces),
            ("warned", null, each => each.Warned),
            ($"within_{result.NearHops}_hops", null, each => each.WithinNearHops),
            (string.Create(CultureInfo.InvariantCulture, $"within_{result.NearDistance:0.######}_m"), null,
                each => each.WithinNearDistance),
        ];
        figures = [.. figures.DistinctBy(figure => figure.Name)];
        List<(string Name, Unit? Unit, Func<Accuracy, Figure?> Of)> findings = !result.Legend.ScoresFindings ? [] :
        [
            ("leaks_found", null, each => each.LeaksFound),
            ("leaks_in_area", null, each => each.LeaksInArea),
            ("false_findings", null, each => each.FalseFindings),
        ];
        findings.AddRange(result.Legend.Surprises is null ? [] : [("quiet_clear", null, each => each.QuietClear)]);
        Column[] values = [.. figures.Select(Value)];
        return
        [
            new("trials", null, each => each.Trials),
            .. values[..4],
            new("max_distance", length, each => each.MaxDistance),
            new("unsolved", null, each => each.Unsolved),
            new("unanswered", null, each => each.Unanswered),
            new("median_distance", length, each => each.DistanceQuantile(0.5)),
            new("p90_distance", length, each => each.DistanceQuantile(0.9)),
            new("median_size_error", null, each => each.MedianSizeError),
            .. values[4..],
            .. figures.SelectMany(Interval),
            .. findings.Select(Value),
            .. findings.SelectMany(Interval),
        ];

        static Column Value((string Name, Unit? Unit, Func<Accuracy, Figure?> Of) figure) =>
            new(figure.Name, figure.Unit, each => figure.Of(each)?.Value);

        static Column[] Interval((string Name, Unit? Unit, Func<Accuracy, Figure?> Of) figure) =>
        [
            new($"{figure.Name}_low", figure.Unit, each => figure.Of(each)?.Low),
            new($"{figure.Name}_high", figure.Unit, each => figure.Of(each)?.High),
        ];
    }

    private sealed record Column(string Name, Unit? Unit, Func<Accuracy, double?> Value)
    {
        public string Header => Unit is null ? Name : CsvOutput.Header(Name, Unit);
    }
}
