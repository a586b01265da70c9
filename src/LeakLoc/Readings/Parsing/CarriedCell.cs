namespace LeakLoc.Readings.Parsing;

/// <summary>The cell of a column in which a blank repeats the one above, as with a tag or a date that is written once.</summary>
internal sealed class CarriedCell
{
    private byte[] _bytes = new byte[64];
    private int _length;

    /// <summary>The last cell that was not blank.</summary>
    public ReadOnlySpan<byte> Value => _bytes.AsSpan(0, _length);

    /// <summary>Takes the next row's cell, and gives what it stands for.</summary>
    public ReadOnlySpan<byte> Take(ReadOnlySpan<byte> cell)
    {
        if (!cell.IsEmpty)
        {
            _bytes = cell.Length > _bytes.Length ? new byte[cell.Length] : _bytes;
            cell.CopyTo(_bytes);
            _length = cell.Length;
        }

        return Value;
    }
}
