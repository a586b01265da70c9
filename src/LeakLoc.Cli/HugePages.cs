using System.Runtime.InteropServices;

namespace LeakLoc.Cli;

/// <summary>Has Linux give the heap in pages of 2 MB. With those of 4 kB, a third of a short fit goes on touching fresh memory.</summary>
internal static class HugePages
{
    private const int AdviceHugePage = 14;
    private const int PageSize = 2 << 20;

    // The runtime takes memory in steps that are too small for a huge page, unless it is asked to set some aside at once.
    // That is only address space until it is used, and collecting resumes when it has been.
    private const long SetAside = 256L << 20;
    private const long LeastMemory = 16 * SetAside;

    /// <summary>Asks for them if the command fits a model. It is advice: where the system declines, nothing changes.</summary>
    public static void For(string[] args)
    {
        if (args is not ["locate" or "detect" or "calibrate" or "place" or ['@', ..], ..] || !OperatingSystem.IsLinux()
            || !Environment.Is64BitProcess || GC.GetGCMemoryInfo().TotalAvailableMemoryBytes is not (>= LeastMemory and long memory))
        {
            return;
        }

        // The heap is one range of addresses, longer than the memory, which is used from its start on.
        nint inHeap = Marshal.UnsafeAddrOfPinnedArrayElement(GC.AllocateArray<byte>(1, pinned: true), 0);
        if (Advise(inHeap & -PageSize, memory, AdviceHugePage) == 0)
        {
            GC.TryStartNoGCRegion(SetAside);
        }
    }

    [DllImport("libc", EntryPoint = "madvise")]
    private static extern int Advise(nint address, long length, int advice);
}
