using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LeakLoc.Numerics;

// The kernel behind every product of two matrices.
internal sealed partial class Matrix
{
    // Which matrix of a product matters only on and below its diagonal.
    private enum Triangle
    {
        None,
        OfLeft,
        OfResult,
    }

    private Matrix AddRowProducts(double factor, Matrix a, Matrix b, Triangle triangle)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(b.Columns, a.Columns);
        using var scratch = new Scratch();
        var room = scratch.Uncleared(Math.Min(b.Columns, Product.DepthPerPass), b.Rows);
        for (int column = 0; column < b.Columns; column += room.Rows)
        {
            int depth = Math.Min(room.Rows, b.Columns - column);
            var transposed = b.Block(0, column, b.Rows, depth).Transposed(into: room.Top(depth));
            var part = a.Block(0, column, a.Rows, depth);
            Add(new Product(this, factor, part, a._stride, 1, transposed, triangle), a.Rows, depth, transposed);
        }

        return this;
    }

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
    private readonly struct Product(
        Matrix c, double factor, Matrix a, int rowStep, int depthStep, Matrix b, Triangle triangle = Triangle.None) : ILaneJob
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
            ref double from = ref a._data[a._start + (first * depthStep)], to = ref c._data[c._start + column];
            bool hasRight = column + T.Width < c.Columns;
            for (int row = triangle switch { Triangle.OfLeft => first, Triangle.OfResult => column, _ => 0 }; row < c.Rows; row += TileRows)
            {
                var needed = triangle == Triangle.OfLeft ? panel[..Math.Min(2 * (row + TileRows - first), panel.Length)] : panel;
                Tile(ref Unsafe.Add(ref from, row * rowStep), needed, ref Unsafe.Add(ref to, row * c._stride), c.Rows - row, hasRight);
            }
        }

        // Where fewer rows are left than a tile has, the last is worked out again and not stored.
        [MethodImpl(Kernel.Leaf)]
        private void Tile<T>(ref double a0, ReadOnlySpan<T> panel, ref double to, int rows, bool hasRight)
            where T : unmanaged, ILanes<T>
        {
            ref double a1 = ref Unsafe.Add(ref a0, rows > 1 ? rowStep : 0);
            ref double a2 = ref Unsafe.Add(ref a1, rows > 2 ? rowStep : 0);
            ref double a3 = ref Unsafe.Add(ref a2, rows > 3 ? rowStep : 0);
            ref double a4 = ref Unsafe.Add(ref a3, rows > 4 ? rowStep : 0);
            ref double a5 = ref Unsafe.Add(ref a4, rows > 5 ? rowStep : 0);
            T left0 = default, left1 = default, left2 = default, left3 = default, left4 = default, left5 = default;
            T right0 = default, right1 = default, right2 = default, right3 = default, right4 = default, right5 = default;
            ref T next = ref MemoryMarshal.GetReference(panel);
            for (nint step = depthStep, at = 0, end = panel.Length / 2 * step; at < end; at += step, next = ref Unsafe.Add(ref next, 2))
            {
                T left = next, right = Unsafe.Add(ref next, 1);
                Add(ref left0, ref right0, T.Of(Unsafe.Add(ref a0, at)), left, right);
                Add(ref left1, ref right1, T.Of(Unsafe.Add(ref a1, at)), left, right);
                Add(ref left2, ref right2, T.Of(Unsafe.Add(ref a2, at)), left, right);
                Add(ref left3, ref right3, T.Of(Unsafe.Add(ref a3, at)), left, right);
                Add(ref left4, ref right4, T.Of(Unsafe.Add(ref a4, at)), left, right);
                Add(ref left5, ref right5, T.Of(Unsafe.Add(ref a5, at)), left, right);
            }

            nint stride = c._stride;
            T scale = T.Of(factor);
            Store(ref to, 0, true, hasRight, scale, left0, right0);
            Store(ref to, stride, rows > 1, hasRight, scale, left1, right1);
            Store(ref to, 2 * stride, rows > 2, hasRight, scale, left2, right2);
            Store(ref to, 3 * stride, rows > 3, hasRight, scale, left3, right3);
            Store(ref to, 4 * stride, rows > 4, hasRight, scale, left4, right4);
            Store(ref to, 5 * stride, rows > 5, hasRight, scale, left5, right5);
        }

        [MethodImpl(Kernel.Inline)]
        private static void Add<T>(ref T leftSum, ref T rightSum, T x, T left, T right)
            where T : unmanaged, ILanes<T>
        {
            T.AddProduct(ref leftSum, x, left);
            T.AddProduct(ref rightSum, x, right);
        }

        [MethodImpl(Kernel.Inline)]
        private static void Store<T>(ref double tile, nint at, bool hasRow, bool hasRight, T scale, T left, T right)
            where T : unmanaged, ILanes<T>
        {
            if (hasRow)
            {
                ref T target = ref Unsafe.As<double, T>(ref Unsafe.Add(ref tile, at));
                target = T.Fma(scale, left, target);
                if (hasRight)
                {
                    Unsafe.Add(ref target, 1) = T.Fma(scale, right, Unsafe.Add(ref target, 1));
                }
            }
        }
    }
}
