using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using IpfcHpc.Spectral;
using static IpfcHpc.Transforms.Simd.LineKernels;

namespace IpfcHpc.Transforms.Simd;

/// <summary>Pass 2 on one thread's tile: see <see cref="ITiles.ApplyPointwise"/>.</summary>
internal sealed unsafe class ColumnPass(
    ModeLayout layout,
    Exchange exchange,
    Quartic bulk,
    ColumnPlan plan,
    Modes* tile,
    Lanes* scratch
)
{
    private readonly int _groups = (int)layout.Groups.Items;
    private readonly double _weight = 1.0 / layout.GridPoints;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Apply(int block, bool andBack)
    {
        fixed (int* places = plan.Places)
        {
            SheetsToPoints(block, places);
            var mean = ThroughLastAxis(block);
            if (andBack)
                SheetsToModes(block, places);
            return mean;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SheetsToPoints(int block, int* places)
    {
        // Sheet 0 gets only one of each pair ±h.
        NativeMemory.Clear(tile, (nuint)places[0] * Modes.Bytes);
        var group = 0;
        for (var index = 0; index < plan.Sheets; index++)
        {
            for (; group * Modes.Count < plan.SheetEnds[index]; group++)
                BlockTranspose.ToTile(exchange.Block(group, block), tile, places + group * Modes.Count);

            var sheet = tile + index * plan.SheetLength;
            foreach (var axis in plan.Axes)
                axis.AllToPoints(sheet, sheet, scratch);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double ThroughLastAxis(int block)
    {
        scratch[(int)Slot.Linear] = Vector512.Create(_weight / 2 * bulk.Epsilon);
        scratch[(int)Slot.Quadratic] = Vector512.Create(-_weight / 2 * bulk.Alpha);
        scratch[(int)Slot.Cubic] = Vector512.Create(_weight / 2);
        scratch[(int)Slot.SumOfSquares] = scratch[(int)Slot.SumOfCubes] = default;
        scratch[(int)Slot.SumOfFourthPowers] = default;

        // The next block's pieces lie too far apart for the processor to foresee.
        var (nextBlock, group) = ((nint)(block + 1) * Modes.Count * Modes.Bytes, 0);
        fixed (nint* groups = exchange.Groups)
        {
            foreach (var start in plan.PairStarts)
            {
                plan.Pointwise.Run(tile + start, tile + start, scratch, groups + group, nextBlock);
                group = Math.Min(group + plan.GroupsAhead, _groups - plan.GroupsAhead);
            }
        }

        var sum =
            bulk.Epsilon / 2 * Sums.Across(scratch[(int)Slot.SumOfSquares])
            - bulk.Alpha / 3 * Sums.Across(scratch[(int)Slot.SumOfCubes])
            + Sums.Across(scratch[(int)Slot.SumOfFourthPowers]) / 4;
        return (plan.CountsLinesTwice ? 0.5 : 1) * _weight * sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SheetsToModes(int block, int* places)
    {
        var group = 0;
        for (var index = 0; index < plan.Sheets; index++)
        {
            var sheet = tile + index * plan.SheetLength;
            for (var axis = plan.Axes.Length - 1; axis >= 0; axis--)
                plan.Axes[axis].AllToModes(sheet, sheet, scratch);
            var complete = index == plan.Sheets - 1 ? _groups : plan.SheetEnds[index] / Modes.Count;
            for (; group < complete; group++)
                BlockTranspose.FromTile(tile, places + group * Modes.Count, exchange.Block(group, block));
        }
    }
}
