using System.Text.Json.Nodes;
using LeakLoc.Studies.Storage;
using static LeakLoc.Studies.Storage.StudyFile;

namespace LeakLoc.Studies.Trials;

/// <summary>What the rows of a detection study refer to.</summary>
internal sealed record DetectionLegend(Legend Common, int[] Windows, TimeSpan Step, TimeSpan Baseline)
{
    /// <summary>Each method with each window, in the order of a row's outcomes.</summary>
    public (string Method, int Window)[] Variants => [.. Common.Methods.SelectMany(_ => Windows, (method, window) => (method, window))];

    public static DetectionLegend From(JsonObject json) => new(
        Legend.From(json),
        [.. Member(json, "windows").AsArray().Select(window => (int?)window ?? 0)],
        TimeSpan.FromSeconds((double)Member(json, "step")),
        TimeSpan.FromSeconds((double)Member(json, "baseline")));

    public JsonObject ToJson()
    {
        var json = Common.ToJson();
        json["windows"] = new JsonArray([.. Windows.Select(window => (JsonNode)window)]);
        json["step"] = Step.TotalSeconds;
        json["baseline"] = Baseline.TotalSeconds;
        return json;
    }
}

/// <summary>One trial of a detection study.</summary>
/// <param name="Index">From 0.</param>
/// <param name="Place">The leak's index among the places.</param>
/// <param name="Band">The band of size that it is counted in.</param>
/// <param name="Flow">Its flow, in m³/s.</param>
/// <param name="Start">When it began.</param>
/// <param name="Outcomes">
/// For each variant, the seconds until its alarm and whether the leak-free run alarmed. Empty for an unsolved trial.
/// </param>
internal sealed record DetectionRow(long Index, int Place, int Band, double Flow, long Start, (int? Delay, bool IsFalse)[] Outcomes)
{
    public static IEnumerable<DetectionRow> Read(Block block, int variants)
    {
        using var reader = new BinaryReader(new MemoryStream(block.Rows));
        for (int i = 0; i < block.Count; i++)
        {
            yield return new DetectionRow(
                block.First + i, reader.ReadInt32(), reader.ReadInt32(), reader.ReadDouble(), reader.ReadInt64(),
                [.. Enumerable.Range(0, reader.ReadBoolean() ? variants : 0)
                    .Select(_ => (reader.ReadInt32() is >= 0 and var delay ? delay : (int?)null, reader.ReadBoolean()))]);
        }
    }

    public void Write(BinaryWriter writer)
    {
        writer.Write(Place);
        writer.Write(Band);
        writer.Write(Flow);
        writer.Write(Start);
        writer.Write(Outcomes.Length > 0);
        foreach (var (delay, isFalse) in Outcomes)
        {
            writer.Write(delay ?? -1);
            writer.Write(isFalse);
        }
    }
}
