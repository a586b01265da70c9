using System.Text;

namespace LeakLoc.Inp.Editing;

/// <summary>Text to stand in place of the characters from <paramref name="Start"/> up to <paramref name="End"/>.</summary>
internal readonly record struct Splice(int Start, int End, string Text)
{
    /// <summary>Makes splices that do not overlap. Insertions at one place keep their order.</summary>
    /// <remarks>What lies between them is copied and not encoded again, so bytes that are invalid in the encoding survive.</remarks>
    /// <exception cref="EncoderFallbackException">The encoding cannot hold some new text.</exception>
    public static byte[] Apply(byte[] bytes, Encoding encoding, IEnumerable<Splice> splices)
    {
        var strict = (Encoding)encoding.Clone();
        strict.EncoderFallback = EncoderFallback.ExceptionFallback;
        var offsets = new ByteOffsets(bytes, encoding);
        using var result = new MemoryStream(bytes.Length);
        int copied = 0;
        foreach (var (start, end, text) in splices.OrderBy(splice => splice.Start))
        {
            result.Write(bytes.AsSpan(copied..offsets.Of(start)));
            result.Write(strict.GetBytes(text));
            copied = offsets.Of(end);
        }

        result.Write(bytes.AsSpan(copied));
        return result.ToArray();
    }

    /// <summary>Finds where characters begin among the bytes, going forward only.</summary>
    private sealed class ByteOffsets(byte[] bytes, Encoding encoding)
    {
        // The longest character of any encoding, which is the most that a decoder holds back.
        private const int LongestSequence = 4;

        private readonly Decoder _decoder = encoding.GetDecoder();
        private readonly char[] _scratch = new char[encoding.GetMaxCharCount(LongestSequence)];
        private int _bytesRead;
        private int _charsRead;

        public int Of(int character)
        {
            while (_charsRead < character && _bytesRead < bytes.Length)
            {
                _charsRead += _decoder.GetChars(bytes, _bytesRead++, 1, _scratch, 0);
            }

            // A broken sequence is known only from the byte after it, whose own character comes out with it.
            return _bytesRead - Math.Max(0, _charsRead - character);
        }
    }
}
