using LeakLoc.Hydraulics;
using LeakLoc.Studies.Storage;

namespace LeakLoc.Studies.Trials;

/// <summary>How a trial went for one method. The numbers are part of the stored format.</summary>
internal enum Outcome : byte
{
    Answered = 0,

    /// <summary>The real network did not converge, or gave no reading.</summary>
    Unsolved = 1,

    /// <summary>No water reached the leak.</summary>
    Dry = 2,

    /// <summary>The method gave no answer.</summary>
    Unanswered = 3,
}

/// <summary>What one method made of one trial.</summary>
/// <param name="Outcome">Unless it answered, only the reason means anything.</param>
/// <param name="Reason">Why there is no answer.</param>
internal readonly record struct Verdict(Outcome Outcome, string Reason = "")
{
    public PlaceKind Kind { get; init; }

    /// <summary>The index, among the places of that kind, of the first place or of one drawn from those tied for first.</summary>
    public int Place { get; init; }

    /// <summary>The number of other places tied with it.</summary>
    public int Ties { get; init; }

    public bool AmongTied { get; init; }

    /// <summary>Whether the method gave any warning.</summary>
    public bool Warned { get; init; }

    public double Distance { get; init; }

    public double Hops { get; init; }

    public double Flow { get; init; }

    /// <summary>The number of places in the search area; 0 for a method without one.</summary>
    public int AreaCount { get; init; }

    public bool InArea { get; init; }

    public double AreaLength { get; init; }

    /// <summary>Stored only by a study that scores findings.</summary>
    public FindingScore Findings { get; init; }

    /// <summary>Stored only by a study under field conditions.</summary>
    public Claim[]? Claims { get; init; }

    public bool IsExact => Outcome == Outcome.Answered && Hops == 0;

    public static Verdict Read(BinaryReader reader) => (Outcome)reader.ReadByte() is not Outcome.Answered and var outcome
        ? new Verdict(outcome, reader.ReadString())
        : new Verdict(Outcome.Answered)
        {
            Kind = reader.ReadBoolean() ? PlaceKind.Pipe : PlaceKind.Node,
            Place = reader.ReadInt32(),
            Ties = reader.ReadInt32(),
            AmongTied = reader.ReadBoolean(),
            Warned = reader.ReadBoolean(),
            Distance = reader.ReadDouble(),
            Hops = reader.ReadSingle(),
            Flow = reader.ReadDouble(),
            AreaCount = reader.ReadInt32(),
            InArea = reader.ReadBoolean(),
            AreaLength = reader.ReadDouble(),
        };

    public void Write(BinaryWriter writer)
    {
        writer.Write((byte)Outcome);
        if (Outcome != Outcome.Answered)
        {
            writer.Write(Reason);
            return;
        }

        writer.Write(Kind == PlaceKind.Pipe);
        writer.Write(Place);
        writer.Write(Ties);
        writer.Write(AmongTied);
        writer.Write(Warned);
        writer.Write(Distance);
        writer.Write((float)Hops);
        writer.Write(Flow);
        writer.Write(AreaCount);
        writer.Write(InArea);
        writer.Write(AreaLength);
    }
}

/// <summary>One trial of a locating study. Its encoding is format version 1, and must never change.</summary>
/// <param name="Index">From 0.</param>
/// <param name="Place">The leak's index among the places.</param>
/// <param name="Band">Its band of size.</param>
/// <param name="Position">How far along its pipe it lies.</param>
/// <param name="Flow">Its mean flow at the readings that saw it, in m³/s.</param>
/// <param name="Start">When it began, in seconds.</param>
/// <param name="Verdicts">One for each method.</param>
internal sealed record TrialRow(long Index, int Place, int Band, double Position, double Flow, long Start, Verdict[] Verdicts)
{
    /// <summary>The number of leaks, of which the rest of the row describes the largest; null where findings are not scored.</summary>
    public int? Leaks { get; init; }

    /// <summary>Under field conditions, its surprise's place in the legend's list, or -1 for none; otherwise null.</summary>
    public int? Surprise { get; init; }

    public static IEnumerable<TrialRow> Read(Block block, Legend legend)
    {
        int methods = legend.Methods.Length;
        using var reader = new BinaryReader(new MemoryStream(block.Rows));
        for (int i = 0; i < block.Count; i++)
        {
            var row = new TrialRow(
                block.First + i, reader.ReadInt32(), reader.ReadInt32(), reader.ReadDouble(), reader.ReadDouble(), reader.ReadInt64(),
                new Verdict[methods]);
            for (int method = 0; method < methods; method++)
            {
                row.Verdicts[method] = Verdict.Read(reader);
            }

            if (legend.ScoresFindings)
            {
                row = row with { Leaks = reader.ReadInt32() };
                foreach (ref var verdict in row.Verdicts.AsSpan())
                {
                    verdict = verdict with { Findings = new FindingScore(reader.ReadInt32(), reader.ReadInt32(), reader.ReadInt32()) };
                }
            }

            if (legend.Surprises is not null)
            {
                row = row with { Surprise = reader.ReadInt32() };
                foreach (ref var verdict in row.Verdicts.AsSpan())
                {
                    verdict = verdict with { Claims = [.. Enumerable.Range(0, reader.ReadByte()).Select(_ => Claim.Read(reader))] };
                }
            }

            yield return row;
        }
    }

    /// <summary>Whether two blocks have the same trials and verdicts, but for what depends on how closely a release solves.</summary>
    public static bool Agree(Block one, Block other, Legend legend)
    {
        // As a share, and in m³/s.
        const double Close = 1e-3, CloseFlow = 1e-6;
        TrialRow[] rows = [.. Read(one, legend)], others = [.. Read(other, legend)];
        return rows.SelectMany(Choices).SequenceEqual(others.SelectMany(Choices))
            && rows.SelectMany(Flows).Zip(others.SelectMany(Flows))
                .All(pair => AreClose(pair.First, pair.Second));

        static bool AreClose(double a, double b) => a.Equals(b) || Math.Abs(a - b) <= CloseFlow + (Close * Math.Abs(a));

        static IEnumerable<double> Flows(TrialRow row) => row.Verdicts.Select(verdict => verdict.Flow).Append(row.Flow);

        // Among tied places, release 0.1.0 warned of the one that rounding put first.
        static IEnumerable<object> Choices(TrialRow row) => row.Verdicts.Select(verdict => (object)(row.Place, row.Start, verdict with
        {
            Flow = 0,
            Claims = null,
            Warned = verdict is { Warned: true, Ties: 0 },
            Distance = (float)verdict.Distance,
            AreaLength = (float)verdict.AreaLength,
        }));
    }

    public void Write(BinaryWriter writer)
    {
        writer.Write(Place);
        writer.Write(Band);
        writer.Write(Position);
        writer.Write(Flow);
        writer.Write(Start);
        foreach (var verdict in Verdicts)
        {
            verdict.Write(writer);
        }

        if (Leaks is { } leaks)
        {
            writer.Write(leaks);
            foreach (var (found, inArea, wrong) in Verdicts.Select(verdict => verdict.Findings))
            {
                writer.Write(found);
                writer.Write(inArea);
                writer.Write(wrong);
            }
        }

        if (Surprise is { } surprise)
        {
            writer.Write(surprise);
            foreach (var claims in Verdicts.Select(verdict => verdict.Claims ?? []))
            {
                writer.Write((byte)claims.Length);
                Array.ForEach(claims, claim => claim.Write(writer));
            }
        }
    }
}
