using System.Globalization;
using IpfcHpc.Platform;

namespace IpfcHpc.Parallel;

internal static class Cores
{
    /// <summary>
    /// The cores that this rank has to itself: those it is bound to, each shared equally with the other
    /// ranks that may use it, and no more than Slurm's --cpus-per-task or the container's quota.
    /// </summary>
    public static int OfThisRank(Communicator ranks)
    {
        var mine = Libc.Affinity();
        using var node = ranks.SplitByNode();
        var users = new double[(int)node.Max(mine[^1]) + 1];
        foreach (var core in mine)
            users[core] = 1;
        node.Reduce(users, Reduction.Sum);
        var share = Math.Min(Environment.ProcessorCount, (int)(mine.Sum(core => 1 / users[core]) + 1e-9));
        if (
            int.TryParse(
                Environment.GetEnvironmentVariable("SLURM_CPUS_PER_TASK"),
                CultureInfo.InvariantCulture,
                out var granted
            )
        )
            share = Math.Min(share, granted);
        return Math.Max(1, share);
    }
}
