using LeakLoc.Input;

namespace LeakLoc.Inp.Editing;

/// <summary>Puts new values into a user's INP file and leaves every other byte as it is.</summary>
internal static class InpEditor
{
    /// <summary>The file with the changes made, in its own units, encoding and line ends. Numbers get seven significant digits.</summary>
    /// <param name="file">The model.</param>
    /// <param name="changes">The new values.</param>
    /// <param name="warnings">Gains what moved with those values, and what not every version of EPANET will read alike.</param>
    /// <exception cref="InputException">The file has errors.</exception>
    /// <exception cref="ArgumentException">A change names what the model lacks, or has a value that it cannot hold.</exception>
    public static byte[] Apply(InpFile file, InpChanges changes, List<Warning>? warnings = null)
    {
        // A byte order mark stays in the text, where the reader takes it for a blank.
        string text = file.Encoding.GetString(file.Bytes);
        var (network, draft) = InpReader.ParseWithDraft(text, file.Name);
        var document = new InpDocument(text, draft, network);
        var patterns = new PatternEdits(document);
        patterns.Apply(changes);
        new NodeEdits(document, patterns).Apply(changes);
        var links = new LinkEdits(document);
        links.Apply(changes);
        new PumpEdits(document).Apply(changes);
        warnings?.AddRange([.. links.Warnings, .. VersionCheck.Warnings(document, changes)]);
        return Splice.Apply(file.Bytes, file.Encoding, document.Splices());
    }
}
