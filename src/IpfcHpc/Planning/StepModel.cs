using IpfcHpc.Spectral;

namespace IpfcHpc.Planning;

/// <summary>
/// A model of one evaluation on many nodes: the slowest core's share of the arithmetic, plus the counted
/// messages at a latency and a bandwidth. It takes no credit for their overlap. See docs/performance.md.
/// </summary>
internal sealed record StepModel
{
    /// <summary>More would spread a rank over several memory domains.</summary>
    private const int MostThreads = 16;

    private const int LongMessageBytes = 16_000;

    /// <summary>The share of the arithmetic in pass 2, which is dealt in blocks. The rest is dealt in groups.</summary>
    private const double PointwiseShare = 0.5;

    /// <summary>One core's time for a SAV/CN step, per grid point, while it shares the memory with a full node.</summary>
    public double SecondsPerPoint { get; init; } = 12e-9;

    /// <summary>What one message costs its rank.</summary>
    public double LatencySeconds { get; init; } = 2e-6;

    /// <summary>What one node can send.</summary>
    public double BytesPerSecond { get; init; } = 12.5e9;

    public int CoresPerNode { get; init; } = 128;

    public int RanksPerNode(int ranks, int threads) => Math.Clamp(CoresPerNode / threads, 1, ranks);

    public (double Compute, double Network) Seconds(int[] size, int ranks, int threads)
    {
        var (layout, neighbours) = (new ModeLayout(size, ranks), RanksPerNode(ranks, threads));
        double SlowestShare(Parallel.Partition items) => Math.Ceiling((double)items.Largest / threads) / items.Items;
        var compute =
            SecondsPerPoint
            * layout.GridPoints
            * (PointwiseShare * SlowestShare(layout.Blocks) + (1 - PointwiseShare) * SlowestShare(layout.Groups));
        if (neighbours == ranks)
            return (compute, 0);

        // Each way, every group goes to every distant rank that has blocks.
        var distant = 1 - (double)neighbours / ranks;
        var messages =
            2 * layout.Groups.Largest * distant * Math.Min(ranks, layout.Blocks.Items) + Math.Ceiling(Math.Log2(ranks));
        var nodeBytes = 2 * distant * neighbours * layout.FieldBytes(0);
        return (compute, messages * LatencySeconds + nodeBytes / BytesPerSecond);
    }

    /// <summary>
    /// How to use up to so many cores. Of the layouts that are about the fastest, it takes the fewest threads
    /// that make the messages long, because networks reach their bandwidth only on long ones.
    /// </summary>
    public (int Ranks, int Threads) Suggest(int[] size, int cores)
    {
        var useful = new ModeLayout(size, 1).MostUsefulRanks;
        var layouts = Enumerable
            .Range(1, MostThreads)
            .Where(threads => cores % threads == 0 && CoresPerNode % threads == 0)
            .Select(threads => (Ranks: Math.Min(cores, useful + threads - 1) / threads, Threads: threads))
            .ToList();
        double Time((int Ranks, int Threads) layout) =>
            Seconds(size, layout.Ranks, layout.Threads) is var (compute, network) ? compute + network : 0;
        var fast = layouts.Where(layout => Time(layout) <= 1.02 * layouts.Min(Time)).ToList();
        return fast.FirstOrDefault(
            layout =>
                RanksPerNode(layout.Ranks, layout.Threads) == layout.Ranks
                || new ModeLayout(size, layout.Ranks).Blocks.Largest * Modes.Count * Modes.Bytes >= LongMessageBytes,
            fast[^1]
        );
    }
}
