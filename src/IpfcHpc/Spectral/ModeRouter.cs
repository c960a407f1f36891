using System.Numerics;
using IpfcHpc.Parallel;

namespace IpfcHpc.Spectral;

/// <summary>Takes modes that any rank has found to the ranks that own them, and adds them to a field.</summary>
internal sealed class ModeRouter(ModeSpace space, Field field)
{
    private readonly List<double>[] _outboxes =
    [
        .. Enumerable.Range(0, space.Ranks.Size).Select(_ => new List<double>()),
    ];

    /// <summary>Adds to φ̂(h), and so to φ̂(−h). The lattice must keep h.</summary>
    public void Add(ReadOnlySpan<int> h, Complex value)
    {
        var (rank, slot, mirrored) = space.Layout.Locate(h);
        value = mirrored ? Complex.Conjugate(value) : value;
        if (rank == space.Ranks.Rank)
            field.Add(slot, value);
        else
            _outboxes[rank].AddRange(slot, value.Real, value.Imaginary);
    }

    /// <summary>Collective.</summary>
    public void Deliver()
    {
        var arrived = space.Ranks.Deliver(rank => _outboxes[rank]);
        for (var i = 0; i < arrived.Length; i += 3)
            field.Add((long)arrived[i], new Complex(arrived[i + 1], arrived[i + 2]));

        // Each piece of a file may go to other ranks, so kept outboxes would grow with their number.
        for (var rank = 0; rank < _outboxes.Length; rank++)
            _outboxes[rank] = [];
    }
}
