using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LeakLoc.Numerics;

/// <summary>A value for each element and lane, with an element's lanes side by side.</summary>
/// <remarks>
/// The storage starts on a cache line, since a 512-bit access that straddles two costs double. It is padded to a whole
/// number of the widest vectors, so a kernel that treats all values alike can run at full width whatever the lane count.
/// </remarks>
internal readonly struct LaneArray
{
    private readonly double[] _data;
    private readonly int _offset;
    private readonly int _length;
    private readonly int _width;

    public LaneArray(int count, int width, double fill = 0)
    {
        _width = width;
        _length = checked(((count * width) + Kernel.MaxWidth - 1) / Kernel.MaxWidth * Kernel.MaxWidth);
        _data = GC.AllocateArray<double>(_length + Kernel.MaxWidth, pinned: true);
        _offset = (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(_data, 0) & 63) / sizeof(double);
        if (fill != 0)
        {
            Values.Fill(fill);
        }
    }

    /// <summary>Every value, the padding included.</summary>
    public Span<double> Values
    {
        [MethodImpl(Kernel.Inline)]
        get => _data.AsSpan(_offset, _length);
    }

    public ref double this[int element, int lane]
    {
        [MethodImpl(Kernel.Inline)]
        get => ref _data[_offset + (element * _width) + lane];
    }

    [MethodImpl(Kernel.Inline)]
    public Span<T> As<T>()
        where T : unmanaged, ILanes<T> => MemoryMarshal.Cast<double, T>(Values);

    /// <summary>Gives every lane of each element that element's value.</summary>
    public void Spread(ReadOnlySpan<double> values)
    {
        var all = Values;
        for (int element = 0; element < values.Length; element++)
        {
            all.Slice(element * _width, _width).Fill(values[element]);
        }
    }
}
