namespace LeakLoc.Detectors.Track;

/// <summary>A step or a ramp in an event's size, from some moment on. Moments are in days, and day d runs from d to d + 1.</summary>
/// <param name="From">The moment.</param>
/// <param name="IsRamp">Whether the size grows by one unit a day, and does not jump by one.</param>
internal readonly record struct Course(double From, bool IsRamp)
{
    /// <summary>Its mean over a day.</summary>
    public double On(int day) => IsRamp ? Math.Max(day + 0.5 - From, 0) : Math.Clamp(day + 1 - From, 0, 1);
}

/// <summary>One course in an event's size, with the multiple of it that fits.</summary>
internal sealed class CourseTerm(Course course, double value, double spread)
{
    public Course Course => course;

    public double Value { get; set; } = value;

    /// <summary>The standard deviation of the value beforehand.</summary>
    public double Spread { get; set; } = spread;
}

/// <summary>Something that has happened, and is kept in the model: its place, and its size from day to day.</summary>
internal sealed class TrackedEvent
{
    // A growing event may change its pace this often, by about this share of the pace that it has had.
    private const int DaysPerBend = 7;
    private const double BendShare = 0.5;
    public const int PaceDays = 21;

    // It has stopped growing once that pace would add less than this share in as many days.
    private const double SteadyShare = 0.2;

    // Until then it may still set off at the pace that would double it in this many times its age.
    private const double DoublingAges = 4;

    // Before the readings are seen, the size of a new event may be this many times its first estimate.
    private const double FirstSpread = 3;

    private double _first;

    /// <param name="odds">The posterior with which it was found.</param>
    /// <param name="course">How it began.</param>
    /// <param name="value">The multiple of that course.</param>
    public TrackedEvent(PointOdds odds, Course course, double value)
        : this(odds.Best, course, value)
    {
        LogOdds = odds.LogOdds;
        Places.Add(odds);
    }

    private TrackedEvent(int point, Course course, double value)
    {
        Point = point;
        Terms = [new CourseTerm(course, value, FirstSpread * Math.Abs(value))];
        _first = value;
    }

    /// <summary>Its likeliest place among the <see cref="EventPoints"/>.</summary>
    public int Point { get; set; }

    public List<CourseTerm> Terms { get; }

    public double Onset => Terms[0].Course.From;

    /// <summary>The moment at which it was mended or undone.</summary>
    public double End { get; set; } = double.PositiveInfinity;

    public bool IsRunning => double.IsInfinity(End);

    /// <summary>Whether it is in the model, and may yet raise an alarm.</summary>
    public bool IsPending => Raised is null && !IsRepair && IsRunning;

    /// <summary>Whether it is a loss that stopped without ever having been found.</summary>
    public bool IsRepair { get; init; }

    /// <summary>The day on which it went into the model.</summary>
    public int Entered { get; init; }

    /// <summary>The time of the reading with which its alarm was raised; null until then.</summary>
    public long? Raised { get; set; }

    /// <summary>The logarithm of its odds against nothing when it was last weighed.</summary>
    public double LogOdds { get; set; }

    /// <summary>Whether its size is free to follow the readings.</summary>
    public bool MayGrow { get; set; }

    /// <summary>What the days so far have said of its place and cause.</summary>
    public PlaceHistory Places { get; } = new();

    /// <summary>Whether the days that followed did not bear it out.</summary>
    public bool HasPassed { get; private set; }

    /// <summary>The most log-likelihood that it has added in any window.</summary>
    public double BestGain { get; set; }

    /// <summary>The share of a day that lies before its end.</summary>
    public double RunningOn(int day) => Math.Clamp(End - day, 0, 1);

    /// <summary>Its mean size on a day.</summary>
    public double SizeOn(int day) => RunningOn(day) * UnendedSizeOn(day);

    /// <summary>The size that it would have had on a day, had it not ended.</summary>
    public double UnendedSizeOn(int day)
    {
        double size = 0;
        foreach (var term in Terms)
        {
            size += term.Value * term.Course.On(day);
        }

        return size;
    }

    /// <summary>Its size from now on, as foreseen for a day that is not over.</summary>
    public double SizeAhead(int day) =>
        double.IsFinite(End) ? 0 : Terms.Sum(term => term.Value * (term.Course.IsRamp ? term.Course.On(day) : 1));

    /// <summary>Lets the pace of a growing event change, up to a day.</summary>
    public void Bend(int today)
    {
        if (!MayGrow || double.IsFinite(End))
        {
            return;
        }

        double pace = Enumerable.Range(today - PaceDays + 1, PaceDays).Where(day => day > Onset + 2)
            .Select(day => Math.Abs(UnendedSizeOn(day) - UnendedSizeOn(day - 1))).DefaultIfEmpty().Max();
        double age = Math.Max(today + 1 - Onset, 1);
        if (age > PaceDays && pace * PaceDays < SteadyShare * Math.Abs(UnendedSizeOn(today)))
        {
            // From now on it stays as it is, and what grows beside it is another leak.
            MayGrow = false;
            Terms.Add(new CourseTerm(new Course(today, IsRamp: true), -Terms.Where(term => term.Course.IsRamp).Sum(term => term.Value), 0));
            Terms.Skip(1).ToList().ForEach(term => term.Spread = 0);
            return;
        }

        double spread = BendShare * Math.Max(pace, Math.Abs(UnendedSizeOn(today)) / (DoublingAges * age));
        double last = Terms[^1].Course.From;
        if (!Terms[^1].Course.IsRamp || today - last >= DaysPerBend)
        {
            Terms.Add(new CourseTerm(new Course(Terms[^1].Course.IsRamp ? last + DaysPerBend : last, IsRamp: true), 0, spread));
        }

        foreach (var term in Terms.Skip(1).TakeLast(2))
        {
            term.Spread = Math.Max(term.Spread, spread);
        }
    }

    /// <summary>Its place and sizes, to try changes on.</summary>
    public TrackedEvent Copy()
    {
        var copy = new TrackedEvent(Point, Terms[0].Course, _first) { End = End };
        copy.Become(this);
        return copy;
    }

    /// <summary>Takes another's place and sizes. What was known of its old place then counts for less.</summary>
    public void Become(TrackedEvent other)
    {
        if (Point != other.Point)
        {
            Point = other.Point;
            BestGain = 0;
            Places.Doubt();
        }

        Terms.Clear();
        Terms.AddRange(other.Terms.Select(term => new CourseTerm(term.Course, term.Value, term.Spread)));
    }

    /// <summary>Makes it something that lasted no longer than its first day.</summary>
    public void Pass()
    {
        Terms.RemoveRange(1, Terms.Count - 1);
        Terms[0].Value = _first;
        End = Math.Floor(Onset) + 1;
        HasPassed = true;
    }

    /// <summary>Moves it to another place, where its size is a multiple of what it was.</summary>
    public void Move(int point, double factor)
    {
        Point = point;
        _first *= factor;
        foreach (var term in Terms)
        {
            term.Value *= factor;
            term.Spread *= Math.Abs(factor);
        }
    }
}
