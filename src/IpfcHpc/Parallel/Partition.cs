namespace IpfcHpc.Parallel;

/// <summary>Items dealt to parts in contiguous runs. The first parts take one more; the last may take none.</summary>
internal readonly record struct Partition(long Items, int Parts)
{
    public long Largest => Count(0);

    public long First(int part) => part * (Items / Parts) + Math.Min(part, Items % Parts);

    public long Count(int part) => Items / Parts + (part < Items % Parts ? 1 : 0);

    public int Owner(long item)
    {
        var (share, extra) = Math.DivRem(Items, Parts);
        var inLargerParts = extra * (share + 1);
        return (int)(item < inLargerParts ? item / (share + 1) : extra + (item - inLargerParts) / share);
    }
}
