using LeakLoc.Input;

namespace LeakLoc.Readings.Parsing;

/// <summary>Reads all the tables of one call, and settles from them together what one alone does not show.</summary>
internal sealed class ReadingFiles
{
    // The share of the whole work that is reading. The rest is joining.
    private const double ReadingShare = 0.9;

    private readonly ReadingContext _context;
    private readonly List<ReadingFile> _files = [];
    private readonly List<string> _passedOver = [];
    private readonly List<Warning> _warnings = [];

    /// <exception cref="InputException">A table cannot be used, or none holds readings.</exception>
    public ReadingFiles(IReadOnlyList<string> paths, ReadingContext context, IProgress<double>? progress)
    {
        _context = context;
        var tables = TableSource.In(paths, _passedOver, context.Cancellation);
        InputException? firstRefusal = null;

        // A file that is read twice must not take the bar back.
        double done = 0;
        foreach (var (index, table) in tables.Index())
        {
            try
            {
                var file = new ReadingFile(
                    table with { Stated = context.Options.Layout?.For(table) ?? table.Stated },
                    context,
                    share => progress?.Report(done = Math.Max(done, ReadingShare * (index + share) / tables.Count)));
                file.Read();
                _files.Add(file);
            }
            catch (InputException refusal) when (refusal.IsOtherContent && table.IsOptional)
            {
                firstRefusal ??= refusal;
                _passedOver.Add(table.Name);
            }
        }

        if (_files.Count == 0)
        {
            throw firstRefusal!;
        }

        PassOverLists();
        ApplyCovers(tables);
        SettleQuality();
        SettleDates();
    }

    public FileLayout Layout => FileLayout.Of(_files);

    public List<Track> Tracks => [.. _files.SelectMany(file => file.Tracks)];

    /// <summary>The order of day and month that the files agree on; unknown if they show none, or both.</summary>
    public DateOrder Order => _files.Select(file => file.Order).Where(order => order != DateOrder.Unknown).Distinct().ToList() is [var only]
        ? only
        : DateOrder.Unknown;

    /// <summary>What many files have in common is said once.</summary>
    public IEnumerable<Warning> Warnings()
    {
        if (_passedOver.Count > 0)
        {
            string unstated = _context.Options.Layout is null ? "" : ", or for not fitting the layout";
            yield return new Warning($"Left out, for holding no readings of a known sensor{unstated}: {Wording.List(_passedOver, 20)}.");
        }

        if (_files.FindAll(file => file.OwnLogger is not null) is [{ OwnLogger: var (column, sensor) } first, ..] named)
        {
            yield return new Warning(
                $"{column} was read as sensor {CsvInput.Quote(sensor)}, which the file's name or title gives.{Likewise(named.Count)}",
                first.Path);
        }

        var shared = _files.SelectMany(file => file.Warnings()).GroupBy(warning => warning.Message)
            .Select(alike => alike.First() with { Message = alike.Key + Likewise(alike.DistinctBy(warning => warning.File).Count()) });
        foreach (var warning in shared.Concat(_warnings))
        {
            yield return warning;
        }
    }

    private static string Likewise(int files) => files > 1 ? $" Likewise in {Wording.Count(files - 1, "other table")}." : "";

    // A list of the sensors with their elevations or noise would pass for readings at one instant.
    private void PassOverLists()
    {
        var lists =
            _files.Exists(file => file.HasTimes) ? _files.FindAll(file => file is { HasTimes: false, Source.IsOptional: true }) : [];
        _passedOver.AddRange(lists.Select(file => file.Path));
        _files.RemoveAll(lists.Contains);
    }

    // A report may give its units and time zone once, on a sheet of their own.
    private void ApplyCovers(List<TableSource> tables)
    {
        var others = tables.Where(table => table.IsSheet && !_files.Exists(file => file.Path == table.Name));
        foreach (var workbook in others.GroupBy(sheet => sheet.File))
        {
            var cover = new TitleBlock(workbook.SelectMany(PairsIn));
            if (cover.SpeaksOfReadings)
            {
                _files.FindAll(file => file.Source.File == workbook.Key).ForEach(file => file.ReadUnder(cover));
                _warnings.Add(new Warning(
                    "A sheet with no readings states units or how times are written. That was applied to the sheets that state none.",
                    workbook.Key));
            }
        }

        // A sheet with rows of numbers or with more columns is a table of something else, and its units are its own.
        static IEnumerable<TextRow> PairsIn(TableSource sheet)
        {
            using var input = sheet.Open(null, TableText.MostBytes);
            bool isTable = input.Sample.Any(row => row.Cells.Count(cell => cell.Length > 0) > 2)
                || input.Sample.Count(row => NumberText.IsNumber(row[0]) || StampText.IsStamp(row[0])) > 1;
            return isTable ? [] : input.Sample;
        }
    }

    // A logger that was down all day has only the code 0, which the other loggers' files show to be bad.
    private void SettleQuality()
    {
        if (_files.Exists(file => file.Quality.IsClassic))
        {
            _files.FindAll(file => file.Quality.Revise(othersAreClassic: true)).ForEach(file => file.Read());
        }
    }

    // Of daily exports, those from the 13th on show the order for the others.
    private void SettleDates()
    {
        var doubtful = _files.FindAll(file => file.DoubtfulDate is not null);
        if (doubtful is not [{ DoubtfulDate: var (line, text) } first, ..])
        {
            return;
        }

        var showing = _files.Find(file => file.Order != DateOrder.Unknown);
        var order = showing is null ? _context.Options.InStepWith?.DateOrder ?? DateOrder.Unknown : Order;
        if (order is not (DateOrder.DayFirst or DateOrder.MonthFirst))
        {
            throw new InputException(
                first.Path, line, $"Dates such as '{text}' fit with either the day or the month first.", DateFormats.Remedy);
        }

        doubtful.ForEach(file => file.SettleOrder(order));
        _warnings.Add(new Warning(
            $"Dates such as '{text}' were read with the {(order == DateOrder.DayFirst ? "day" : "month")} first, "
            + $"as in {showing?.Path ?? _context.Options.InStepWith?.Source}. If that is wrong, give ReadingOptions.DateFormat.",
            first.Path,
            line));
    }
}
