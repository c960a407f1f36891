using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using IpfcHpc.Platform;
using IpfcHpc.Spectral;
using static IpfcHpc.Transforms.Simd.LineKernels;

namespace IpfcHpc.Transforms.Simd;

/// <summary>The vector engine's tiles: generated kernels with lanes across lines, and the sweeps and N′ fused in.</summary>
internal sealed unsafe class SimdTiles : ITiles
{
    /// <summary>The blocks of pass 2 lie too far apart for the processor to foresee.</summary>
    private const int GroupsAhead = 8;

    private readonly ModeLayout _layout;
    private readonly Exchange _exchange;
    private readonly RowPlan _rows;
    private readonly ColumnPlan _columns;
    private readonly Quartic _bulk;
    private readonly NativeBuffer _memory;
    private readonly Modes* _tile;
    private readonly Lanes* _scratch;
    private readonly bool _ownsColumnZero;
    private readonly int _groups;
    private readonly double _weight;

    public SimdTiles(ModeSpace space, Exchange exchange, Quartic bulk, RowPlan rows, ColumnPlan columns)
    {
        (_layout, _exchange, _bulk, _rows, _columns, _ownsColumnZero) = (
            space.Layout,
            exchange,
            bulk,
            rows,
            columns,
            space.Ranks.IsRoot
        );
        _groups = (int)_layout.Groups.Items;
        var tileLength = Math.Max(rows.TileLength, columns.TileLength);
        var slots = rows
            .Axes.Concat(columns.Axes)
            .Select(axis => axis.ScratchSlots)
            .Append(columns.Pointwise.ScratchSlots)
            .Max();
        _memory = new NativeBuffer((long)tileLength * Modes.Bytes + slots * sizeof(Lanes));
        _tile = (Modes*)_memory.Start;
        _scratch = (Lanes*)(_tile + tileLength);

        _weight = 1.0 / _layout.GridPoints;
        _scratch[(int)Slot.Linear] = Vector512.Create(_weight / 2 * bulk.Epsilon);
        _scratch[(int)Slot.Quadratic] = Vector512.Create(-_weight / 2 * bulk.Alpha);
        _scratch[(int)Slot.Cubic] = Vector512.Create(_weight / 2);
    }

    public static bool Supports(int[] size) => size.Length >= 2 && size.All(LineKernels.Supports);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void RowsToPoints(long at, SweepCall load, ref Sums sums)
    {
        var (axes, length) = (_rows.Axes, _rows.LineLength);
        var first = axes[0];
        Modes* group = _exchange.Work.Start + at,
            to = axes.Length == 1 ? group : _tile;
        for (var line = 0; line < first.ModeStarts.Length; line++)
        {
            load.Run(at + line * length, length, ref sums);
            first.ToPoints.Run(group + line * length, to + first.PointStarts[line], _scratch);
        }

        for (var axis = 1; axis < axes.Length; axis++)
            axes[axis].AllToPoints(_tile, axis == axes.Length - 1 ? group : _tile, _scratch);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void PointsToRows(long at, SweepCall use, ref Sums sums)
    {
        var (axes, length) = (_rows.Axes, _rows.LineLength);
        var last = axes[0];
        Modes* group = _exchange.Work.Start + at,
            from = axes.Length == 1 ? group : _tile;
        for (var axis = axes.Length - 1; axis > 0; axis--)
            axes[axis].AllToModes(axis == axes.Length - 1 ? group : _tile, _tile, _scratch);

        for (var line = 0; line < last.ModeStarts.Length; line++)
        {
            last.ToModes.Run(from + last.PointStarts[line], group + line * length, _scratch);
            if (at == 0 && _ownsColumnZero)
                _layout.ClearUnusedOfColumnZero(_exchange.Work, line * length, length);
            use.Run(at + line * length, length, ref sums);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double ApplyPointwise(int block, bool andBack)
    {
        fixed (int* places = _columns.Places)
        {
            SheetsToPoints(block, places);
            var mean = ThroughLastAxis();
            if (andBack)
                SheetsToModes(block, places);
            return mean;
        }
    }

    public void Dispose() => _memory.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SheetsToPoints(int block, int* places)
    {
        // Sheet 0 gets only one of each pair ±h.
        NativeMemory.Clear(_tile, (nuint)places[0] * Modes.Bytes);
        var group = 0;
        for (var index = 0; index < _columns.Sheets; index++)
        {
            for (; group * Modes.Count < _columns.SheetEnds[index]; group++)
            {
                if (group + GroupsAhead < _groups)
                    Prefetch(_exchange.Block(group + GroupsAhead, block));
                BlockTranspose.ToTile(_exchange.Block(group, block), _tile, places + group * Modes.Count);
            }

            var sheet = _tile + index * _columns.SheetLength;
            foreach (var axis in _columns.Axes)
                axis.AllToPoints(sheet, sheet, _scratch);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double ThroughLastAxis()
    {
        _scratch[(int)Slot.SumOfSquares] =
            _scratch[(int)Slot.SumOfCubes] =
            _scratch[(int)Slot.SumOfFourthPowers] =
                default;
        foreach (var start in _columns.PairStarts)
            _columns.Pointwise.Run(_tile + start, _tile + start, _scratch);

        var sum =
            _bulk.Epsilon / 2 * Sums.Across(_scratch[(int)Slot.SumOfSquares])
            - _bulk.Alpha / 3 * Sums.Across(_scratch[(int)Slot.SumOfCubes])
            + Sums.Across(_scratch[(int)Slot.SumOfFourthPowers]) / 4;
        return (_columns.CountsLinesTwice ? 0.5 : 1) * _weight * sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SheetsToModes(int block, int* places)
    {
        var group = 0;
        for (var index = 0; index < _columns.Sheets; index++)
        {
            var sheet = _tile + index * _columns.SheetLength;
            for (var axis = _columns.Axes.Length - 1; axis >= 0; axis--)
                _columns.Axes[axis].AllToModes(sheet, sheet, _scratch);
            var complete = index == _columns.Sheets - 1 ? _groups : _columns.SheetEnds[index] / Modes.Count;
            for (; group < complete; group++)
                BlockTranspose.FromTile(_tile, places + group * Modes.Count, _exchange.Block(group, block));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Prefetch(Modes* block)
    {
        for (var line = (Lanes*)block; Sse.IsSupported && line < block + Modes.Count; line++)
            Sse.Prefetch1(line);
    }
}
