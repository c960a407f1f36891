namespace IpfcHpc.Parallel;

/// <summary>One side of an all-to-all: how many doubles belong to each rank, and where they start.</summary>
internal sealed class Route(int ranks)
{
    // Pinned, because MPI reads them until a non-blocking operation has ended.
    public int[] Counts { get; } = GC.AllocateArray<int>(ranks, pinned: true);

    public int[] Offsets { get; } = GC.AllocateArray<int>(ranks, pinned: true);

    public int Total => Offsets[^1] + Counts[^1];

    /// <summary>Lays the ranks' shares end to end.</summary>
    public Route Packed(Func<int, long> countOf)
    {
        var offset = 0L;
        for (var rank = 0; rank < Counts.Length; rank++)
        {
            (Offsets[rank], Counts[rank]) = checked(((int)offset, (int)countOf(rank)));
            offset += Counts[rank];
        }

        return this;
    }
}
