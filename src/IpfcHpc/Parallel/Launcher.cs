using System.Globalization;

namespace IpfcHpc.Parallel;

/// <summary>The two binary interfaces of MPI.</summary>
internal enum MpiFamily
{
    OpenMpi,
    Mpich,
}

/// <summary>What the program that started this process says about it, before any MPI is loaded.</summary>
/// <param name="Name">How messages call it.</param>
/// <param name="Family">The MPI that it goes with; null for <c>srun</c> without an MPI plug-in.</param>
/// <param name="Rank">This process's place among those started.</param>
/// <param name="Size">How many were started, where the launcher tells.</param>
internal sealed record Launcher(string Name, MpiFamily? Family, int Rank, int? Size)
{
    public static Launcher? Current { get; } = Detect(Environment.GetEnvironmentVariable);

    /// <summary>SLURM_NTASKS is no evidence: a batch script has it too.</summary>
    public static Launcher? Detect(Func<string, string?> variable)
    {
        int? Number(string name) =>
            int.TryParse(variable(name), CultureInfo.InvariantCulture, out var value) ? value : null;

        if (Number("OMPI_COMM_WORLD_SIZE") is { } openMpiSize)
            return new("Open MPI's mpirun", MpiFamily.OpenMpi, Number("OMPI_COMM_WORLD_RANK") ?? 0, openMpiSize);
        if (Number("PMI_SIZE") is { } pmiSize)
            return new("MPICH's mpiexec or srun --mpi=pmi2", MpiFamily.Mpich, Number("PMI_RANK") ?? 0, pmiSize);
        if (Number("PMIX_RANK") is { } pmixRank)
            return new("srun --mpi=pmix", MpiFamily.OpenMpi, pmixRank, Number("SLURM_STEP_NUM_TASKS"));
        if (Number("SLURM_STEP_NUM_TASKS") is > 1 and var tasks)
            return new("srun without an MPI plug-in", null, Number("SLURM_PROCID") ?? 0, tasks);
        return null;
    }
}
