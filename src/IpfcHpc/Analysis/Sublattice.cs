namespace IpfcHpc.Analysis;

/// <summary>
/// The lattice that some indices span, with a phase χ(h) on it, kept in echelon form by Euclid's algorithm.
/// A phase that is linear in h is a shift on the torus: a translation or a phason.
/// </summary>
internal sealed class Sublattice(int axes)
{
    private readonly (long[] Index, double Phase)?[] _rows = new (long[], double)?[axes];

    public int Rank => _rows.Count(row => row is not null);

    /// <summary>Adds an index. Returns by how much its phase misses the one that the earlier indices imply.</summary>
    public double Add(int[] index, double phase = 0)
    {
        var h = Array.ConvertAll(index, value => (long)value);
        for (var axis = 0; axis < h.Length; axis++)
        {
            while (h[axis] != 0)
            {
                if (_rows[axis] is not var (row, rowPhase))
                {
                    _rows[axis] = (h, phase);
                    return 0;
                }

                var times = h[axis] / row[axis];
                (h, phase) = ([.. h.Zip(row, (a, b) => a - times * b)], phase - times * rowPhase);
                if (h[axis] != 0)
                    (_rows[axis], h, phase) = ((h, phase), row, rowPhase);
            }
        }

        return Math.Abs(Math.IEEERemainder(phase, Math.Tau));
    }
}
