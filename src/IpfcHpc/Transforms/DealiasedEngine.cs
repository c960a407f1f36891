using System.Numerics;
using System.Runtime.CompilerServices;
using IpfcHpc.Spectral;

namespace IpfcHpc.Transforms;

/// <summary>
/// The exact Galerkin product. A grid twice as fine is the union of the 2ⁿ half-cell shifts of this one,
/// so the mean over those shifts gives its result with no finer grid in memory.
/// </summary>
internal sealed unsafe class DealiasedEngine : IEngine
{
    /// <summary>Fields that it adds to the engine's own.</summary>
    public const int Fields = 2;

    private readonly ModeSpace _space;
    private readonly IEngine _grid;
    private readonly Field _phi;

    /// <summary>The phase exp(iπ Σ hᵢ/Nᵢ) over the shifted axes, as a factor for each row times one for each column.</summary>
    private readonly Field[] _rowPhases, _columnPhases;

    public DealiasedEngine(ModeSpace space, IEngine grid)
    {
        (_space, _grid, _phi, Work) = (space, grid, space.NewField(), space.NewField());
        var layout = space.Layout;
        var firstColumn = layout.ColumnsOf(space.Ranks.Rank).First;
        _rowPhases = Phases(0, layout.RowAxes, layout.Rows, (slot, h) => layout.RowIndex(slot / Modes.Count, h));
        _columnPhases = Phases(layout.RowAxes, layout.Size.Length, space.LocalGroups, (slot, h) => layout.ColumnIndex(firstColumn + slot, h));
    }

    public Field Work { get; }

    public Totals Evaluate(SweepCall load, SweepCall? use)
    {
        _space.Run(load, summing: true);
        var loaded = _space.Sum(new Setting(Work, _phi));
        var (weight, bulk) = (1.0 / (_rowPhases.Length * _columnPhases.Length), 0.0);
        foreach (var rows in _rowPhases)
        {
            foreach (var columns in _columnPhases)
            {
                var phase = new Phase(rows, columns, _space.Layout.GroupStride);
                var shift = new Shifting(phase, _phi, _grid.Work);
                var back = new ShiftingBack(phase, weight, _grid.Work, Work);
                bulk += weight * _grid.Evaluate(SweepCall.Of(ref shift), use is null ? null : SweepCall.Of(ref back)).Bulk;
            }
        }

        if (use is null)
            return loaded with { Bulk = bulk };
        _space.Run(use.Value, summing: true);
        var used = _space.Tally.Close();
        return new Totals(loaded.First + used.First, loaded.Second + used.Second, loaded.Third + used.Third, bulk);
    }

    private Field[] Phases(int firstAxis, int endAxis, int length, Action<int, int[]> indexOfSlot)
    {
        var size = _space.Layout.Size;
        var h = new int[size.Length];
        var tables = new Field[1 << (endAxis - firstAxis)];
        for (var shift = 0; shift < tables.Length; shift++)
        {
            tables[shift] = new Field((Modes*)_space.Allocate((long)length * Modes.Bytes));
            for (var slot = 0; slot < length * Modes.Count; slot++)
            {
                indexOfSlot(slot, h);
                var turn = 0.0;
                for (var axis = firstAxis; axis < endAxis; axis++)
                    turn += (shift >> (axis - firstAxis) & 1) * (double)h[axis] / size[axis];
                tables[shift].Set(slot, new Complex(double.CosPi(turn), double.SinPi(turn)));
            }
        }

        return tables;
    }

    private readonly struct Phase(Field rows, Field columns, long stride)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Modes At(long at)
        {
            var group = at / stride;
            return rows[at - group * stride] * columns[group];
        }
    }

    /// <summary>Moves φ aside, and clears the field that will collect N′.</summary>
    private readonly struct Setting(Field work, Field phi) : ISweep
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Apply(long at, ref Sums sums)
        {
            phi[at] = work[at];
            work[at] = default;
        }
    }

    private readonly struct Shifting(Phase phase, Field phi, Field shifted) : ISweep
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Apply(long at, ref Sums sums) => shifted[at] = phase.At(at) * phi[at];
    }

    private readonly struct ShiftingBack(Phase phase, double weight, Field shifted, Field mean) : ISweep
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Apply(long at, ref Sums sums) => mean[at] += weight * (phase.At(at).Conjugate() * shifted[at]);
    }
}
