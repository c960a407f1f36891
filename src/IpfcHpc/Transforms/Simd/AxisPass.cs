using System.Runtime.CompilerServices;
using IpfcHpc.Spectral;
using IpfcHpc.Transforms.Simd.Generator;

namespace IpfcHpc.Transforms.Simd;

/// <summary>The transforms along one axis of a tile: a kernel each way, and where each line starts on either side.</summary>
internal sealed unsafe class AxisPass(
    int size,
    (int Stride, int[] Starts) modes,
    (int Stride, int[] Starts) points,
    Lookahead lookahead
)
{
    public Kernel ToPoints { get; } = LineKernels.ToPoints(size, modes.Stride, points.Stride, lookahead);

    public Kernel ToModes { get; } = LineKernels.ToModes(size, modes.Stride, points.Stride, lookahead);

    public int[] ModeStarts { get; } = modes.Starts;

    public int[] PointStarts { get; } = points.Starts;

    public int ScratchSlots => Math.Max(ToPoints.ScratchSlots, ToModes.ScratchSlots);

    /// <summary>Arithmetic instructions there and back.</summary>
    public long Operations => (long)ModeStarts.Length * (ToPoints.Operations + ToModes.Operations);

    /// <summary>An odd distance between lines: with a power of two, they would all fall into a few cache sets.</summary>
    public static int Padded(int length) => length | 1;

    /// <summary>All sums of multiples of the strides, the last one running fastest.</summary>
    public static int[] Starts(IEnumerable<(int Count, int Stride)> axes)
    {
        int[] starts = [0];
        foreach (var (count, stride) in axes)
        {
            var outer = starts;
            starts = new int[outer.Length * count];
            for (var i = 0; i < starts.Length; i++)
                starts[i] = outer[i / count] + i % count * stride;
        }

        return starts;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AllToPoints(Modes* from, Modes* to, Lanes* scratch)
    {
        for (var line = 0; line < ModeStarts.Length; line++)
            ToPoints.Run(from + ModeStarts[line], to + PointStarts[line], scratch);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AllToModes(Modes* from, Modes* to, Lanes* scratch)
    {
        for (var line = 0; line < ModeStarts.Length; line++)
            ToModes.Run(from + PointStarts[line], to + ModeStarts[line], scratch);
    }
}
