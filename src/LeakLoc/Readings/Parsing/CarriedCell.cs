namespace LeakLoc.Readings.Parsing;

/// <summary>The last cell of a column, which the next row may repeat or, as with a tag that is written once, leave blank.</summary>
internal sealed class CarriedCell
{
    private byte[] _bytes = new byte[64];
    private int _length;

    public ReadOnlySpan<byte> Value => _bytes.AsSpan(0, _length);

    /// <summary>Takes the next row's cell, and says whether it differs from the last.</summary>
    public bool Changes(ReadOnlySpan<byte> cell)
    {
        bool differs = !cell.SequenceEqual(Value);
        (_bytes, _length) = (cell.Length > _bytes.Length ? new byte[cell.Length] : _bytes, cell.Length);
        cell.CopyTo(_bytes);
        return differs;
    }

    /// <summary>Takes the next row's cell unless it is blank, and gives what it stands for.</summary>
    public ReadOnlySpan<byte> Take(ReadOnlySpan<byte> cell) => !cell.IsEmpty && Changes(cell) ? cell : Value;
}
