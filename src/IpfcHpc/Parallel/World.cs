using System.Diagnostics;
using IpfcHpc.Parallel.Mpi;

namespace IpfcHpc.Parallel;

/// <summary>The life of MPI in this process: its start, its end, and ending everyone when one rank fails.</summary>
internal static class World
{
    private static readonly TimeSpan PatienceWithOtherRanks = TimeSpan.FromSeconds(3);
    private static MpiCommunicator? s_ranks;
    private static MpiCommunicator? s_failures;
    private static bool s_failing;

    /// <summary>Whether this process speaks for the job. Known before MPI starts, and where it cannot.</summary>
    public static bool IsRoot => (Launcher.Current?.Rank ?? 0) == 0;

    /// <summary>All the ranks that the launcher started, or this process alone. MPI starts at the first call.</summary>
    public static Communicator Join()
    {
        if (Launcher.Current is not { } launcher)
            return Communicator.Alone;
        if (s_ranks is not null)
            return s_ranks;

        var mpi = MpiLibrary.Load(FamilyFor(launcher));
        mpi.Start();
        var ranks = new MpiCommunicator(mpi, mpi.Constants.World);
        if (ranks.Size != (launcher.Size ?? ranks.Size) || launcher.Rank >= ranks.Size)
        {
            mpi.Finish();
            throw new MachineException(
                $"{launcher.Name} started {launcher.Size} ranks, but {mpi.Library.Name} ({mpi.Version}) sees {ranks.Size}: "
                    + "the launcher does not match the library. Use that MPI's own launcher, or correct IPFC_MPI and IPFC_MPI_LIBRARY."
            );
        }

        s_failures = (MpiCommunicator)ranks.Split(0);
        return s_ranks = ranks;
    }

    public static void Leave()
    {
        if (s_ranks is null)
            return;
        s_failures!.Dispose();
        s_ranks.Mpi.Finish();
        s_ranks = null;
    }

    /// <summary>
    /// For an exception filter, which runs before the stack unwinds: from now on collective clean-up is
    /// skipped, because the other ranks may never join it. Always true.
    /// </summary>
    public static bool BeginFailing() => s_failing = true;

    public static void UnlessFailing(Action collectiveCleanUp)
    {
        if (!s_failing)
            collectiveCleanUp();
    }

    /// <summary>Waits a moment for all the other ranks to fail too, as they do on bad input.</summary>
    public static bool AllRanksFailed()
    {
        if (s_ranks is null)
        {
            // MPI did not start. A launcher kills all ranks when one exits, so give the first time to say why.
            Thread.Sleep(IsRoot ? TimeSpan.Zero : PatienceWithOtherRanks);
            return true;
        }

        var request = s_ranks.Mpi.StartBarrier(s_failures!.Handle);
        for (var waited = Stopwatch.StartNew(); !s_failures.Test(ref request); Thread.Sleep(1))
        {
            if (waited.Elapsed > PatienceWithOtherRanks)
                return false;
        }

        s_failing = false;
        return true;
    }

    /// <summary>Ends every rank. Does not return.</summary>
    public static void Abort(int exitCode)
    {
        s_ranks?.Mpi.Abort(exitCode);
        Environment.Exit(exitCode);
    }

    private static MpiFamily FamilyFor(Launcher launcher) =>
        Environment.GetEnvironmentVariable("IPFC_MPI")?.ToLowerInvariant() switch
        {
            "openmpi" => MpiFamily.OpenMpi,
            "mpich" => MpiFamily.Mpich,
            null or "" => launcher.Family
                ?? throw new MachineException(
                    $"{launcher.Name} started {launcher.Size} tasks that cannot reach each other. Add --mpi=pmix for Open MPI "
                        + "or --mpi=pmi2 for MPICH. Where your MPI needs no plug-in, set IPFC_MPI to openmpi or mpich."
                ),
            var other => throw new BadInputException(
                $"IPFC_MPI is '{other}'. Set it to openmpi or mpich, or unset it."
            ),
        };
}
