using LeakLoc.Input;

namespace LeakLoc.Inp.Editing;

/// <summary>Puts new values into a user's INP file and leaves every other byte as it is.</summary>
internal static class InpEditor
{
    /// <summary>The file with the changes made, in its own units, encoding and line ends. Numbers get seven significant digits.</summary>
    /// <exception cref="InputException">The file has errors.</exception>
    /// <exception cref="ArgumentException">A change names what the model lacks, or has a value that it cannot hold.</exception>
    public static byte[] Apply(InpFile file, InpChanges changes)
    {
        // A byte order mark stays in the text, where the reader takes it for a blank.
        string text = file.Encoding.GetString(file.Bytes);
        var (network, draft) = InpReader.ParseWithDraft(text, file.Name);
        var document = new InpDocument(text, draft, network);
        var patterns = new PatternEdits(document);
        patterns.Apply(changes);
        new NodeEdits(document, patterns).Apply(changes);
        new LinkEdits(document, patterns).Apply(changes);
        return Splice.Apply(file.Bytes, file.Encoding, document.Splices());
    }
}
