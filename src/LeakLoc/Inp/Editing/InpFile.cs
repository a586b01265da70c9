using System.Text;
using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Inp.Editing;

/// <summary>An INP file as the user saved it.</summary>
/// <param name="Bytes">Its content, with any byte order mark.</param>
/// <param name="Encoding">The encoding in which it is read.</param>
/// <param name="Name">What errors call it.</param>
internal sealed record InpFile(byte[] Bytes, Encoding Encoding, string Name = "")
{
    /// <summary>Loads a file in the encoding that <see cref="InpReader.Read"/> takes for it. A gzipped one is unpacked.</summary>
    /// <exception cref="InputException">The file cannot be read.</exception>
    public static InpFile Read(string path, Encoding? encoding = null)
    {
        using var bytes = new MemoryStream();
        using (var reader = TextFile.Open(path, encoding, Limits.MaxFileBytes))
        {
            reader.BaseStream.CopyTo(bytes);
            encoding = reader.CurrentEncoding;
        }

        // A reader heeds a byte order mark only once it has begun to read.
        bytes.Position = 0;
        using var marked = new StreamReader(bytes, encoding, detectEncodingFromByteOrderMarks: true);
        marked.Peek();
        return new InpFile(bytes.ToArray(), marked.CurrentEncoding, path);
    }
}
