using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LeakLoc.Numerics;

// The kernel behind every product of two matrices.
internal sealed partial class Matrix
{
    // These checks stand in for the bounds checks that the kernel leaves out.
    private Matrix Add(Product product, int rows, int depth, Matrix b)
    {
        if (rows != Rows || depth != b.Rows || b.Columns != Columns || _start % Kernel.MaxWidth != 0 || b._start % Kernel.MaxWidth != 0)
        {
            throw new ArgumentException("The sizes of the matrices do not agree.", nameof(b));
        }

        if (Rows > 0 && depth > 0)
        {
            Kernel.Run(Kernel.BestWidth, ref product);
        }

        return this;
    }

    // Six rows by two vectors stay in registers along the inner dimension. Each sum runs in the same order at every width.
    private readonly struct Product(Matrix c, double factor, Matrix a, int rowStep, int depthStep, Matrix b) : ILaneJob
    {
        private const int TileRows = 6;
        private const int CacheLine = 64;

        // The inner dimension is cut into parts this long, so that the right operand's panel stays in the first cache.
        public const int DepthPerPass = 256;

        [MethodImpl(Kernel.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            // A panel is copied to where its vectors lie side by side, and none straddles two cache lines.
            Span<double> stack = stackalloc double[(2 * Math.Min(DepthPerPass, b.Rows) * T.Width) + Kernel.MaxWidth];
            nint address = Unsafe.ByteOffset(ref Unsafe.NullRef<double>(), ref stack[0]);
            var room = MemoryMarshal.Cast<double, T>(stack[((int)(-address & (CacheLine - 1)) / sizeof(double))..]);
            for (int first = 0; first < b.Rows; first += DepthPerPass)
            {
                var panel = room[..(2 * Math.Min(DepthPerPass, b.Rows - first))];
                for (int column = 0; column < c.Columns; column += 2 * T.Width)
                {
                    Pack(panel, first, column);
                    Multiply<T>(panel, first, column);
                }
            }
        }

        [MethodImpl(Kernel.Hot)]
        private void Pack<T>(Span<T> panel, int first, int column)
            where T : unmanaged, ILanes<T>
        {
            ref double from = ref b._data[b._start + (first * b._stride) + column];
            nint second = column + T.Width < c.Columns ? T.Width : 0;
            nint stride = b._stride;
            nint at = 0;
            for (int k = 0; k < panel.Length; k += 2, at += stride)
            {
                panel[k] = Unsafe.As<double, T>(ref Unsafe.Add(ref from, at));
                panel[k + 1] = Unsafe.As<double, T>(ref Unsafe.Add(ref from, at + second));
            }
        }

        [MethodImpl(Kernel.Hot)]
        private void Multiply<T>(ReadOnlySpan<T> panel, int first, int column)
            where T : unmanaged, ILanes<T>
        {
            int last = c.Rows - 1;
            int origin = a._start + (first * depthStep);
            nint step = depthStep;
            ref T start = ref MemoryMarshal.GetReference(panel);
            for (int row = 0; row <= last; row += TileRows)
            {
                ref double a0 = ref a._data[origin + (row * rowStep)];
                ref double a1 = ref a._data[origin + (Math.Min(row + 1, last) * rowStep)];
                ref double a2 = ref a._data[origin + (Math.Min(row + 2, last) * rowStep)];
                ref double a3 = ref a._data[origin + (Math.Min(row + 3, last) * rowStep)];
                ref double a4 = ref a._data[origin + (Math.Min(row + 4, last) * rowStep)];
                ref double a5 = ref a._data[origin + (Math.Min(row + 5, last) * rowStep)];
                T left0 = default, left1 = default, left2 = default, left3 = default, left4 = default, left5 = default;
                T right0 = default, right1 = default, right2 = default, right3 = default, right4 = default, right5 = default;
                for (nint k = 0, at = 0; k < panel.Length; k += 2, at += step)
                {
                    T left = Unsafe.Add(ref start, k);
                    T right = Unsafe.Add(ref start, k + 1);
                    T x = T.Of(Unsafe.Add(ref a0, at));
                    left0 = T.Fma(x, left, left0);
                    right0 = T.Fma(x, right, right0);
                    x = T.Of(Unsafe.Add(ref a1, at));
                    left1 = T.Fma(x, left, left1);
                    right1 = T.Fma(x, right, right1);
                    x = T.Of(Unsafe.Add(ref a2, at));
                    left2 = T.Fma(x, left, left2);
                    right2 = T.Fma(x, right, right2);
                    x = T.Of(Unsafe.Add(ref a3, at));
                    left3 = T.Fma(x, left, left3);
                    right3 = T.Fma(x, right, right3);
                    x = T.Of(Unsafe.Add(ref a4, at));
                    left4 = T.Fma(x, left, left4);
                    right4 = T.Fma(x, right, right4);
                    x = T.Of(Unsafe.Add(ref a5, at));
                    left5 = T.Fma(x, left, left5);
                    right5 = T.Fma(x, right, right5);
                }

                Store(row, column, left0, right0);
                Store(row + 1, column, left1, right1);
                Store(row + 2, column, left2, right2);
                Store(row + 3, column, left3, right3);
                Store(row + 4, column, left4, right4);
                Store(row + 5, column, left5, right5);
            }
        }

        [MethodImpl(Kernel.Inline)]
        private void Store<T>(int row, int column, T left, T right)
            where T : unmanaged, ILanes<T>
        {
            if (row < c.Rows)
            {
                bool hasRight = column + T.Width < c.Columns;
                var target = MemoryMarshal.Cast<double, T>(
                    c._data.AsSpan(c._start + (row * c._stride) + column, hasRight ? 2 * T.Width : T.Width));
                target[0] = T.Fma(T.Of(factor), left, target[0]);
                if (hasRight)
                {
                    target[1] = T.Fma(T.Of(factor), right, target[1]);
                }
            }
        }
    }
}
