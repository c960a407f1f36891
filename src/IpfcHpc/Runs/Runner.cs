using IpfcHpc.Cases;
using IpfcHpc.Parallel;
using IpfcHpc.Platform;
using IpfcHpc.Storage;
using IpfcHpc.Storage.Hdf5;
using IpfcHpc.Transforms;

namespace IpfcHpc.Runs;

/// <summary>Takes a case from its folder's present content to the time loop. Nothing is changed until all input has been checked.</summary>
internal static class Runner
{
    /// <param name="spec">As <see cref="CaseSpec.For"/> gives it.</param>
    /// <param name="ranks">Who shares the run. All call this, and get the same result.</param>
    /// <param name="options">How to run it.</param>
    public static RunResult Run(CaseSpec spec, Communicator ranks, RunOptions options)
    {
        options = options.SpokenBy(ranks.IsRoot);
        CheckOptions(options);
        using var folder = new RunFolder(options.Folder ?? RunFolder.DefaultFor(spec));
        ranks.OnRoot(() => Claim(folder, options, create: false));
        ranks.Together(() => Hdf5Library.Library);

        var checkpoints = new Checkpoints(folder, ranks, options);
        if (
            options.Resume
            && RunSummary.Parse(ranks.FromRoot(() => SummaryIfComplete(spec, folder, options))) is { } complete
        )
            return complete.Result(folder.Root);
        var checkpoint = options.Resume ? checkpoints.Newest() : null;
        if (checkpoint is not null)
        {
            spec = spec.WithBasisOf(Continuation.StoredCase(checkpoint));
            ranks.OnRoot(() => Continuation.Check(checkpoint, spec));
        }

        using var problem = new Problem(spec = spec.WithBasis(ranks), ranks, options);
        ranks.OnRoot(() => Announce(problem, options));
        using var scheme = spec.NewScheme(problem.Flow);
        var (stored, ledger) = checkpoint is null
            ? (null, new Ledger(problem.Start(scheme, options.Warn).Total))
            : checkpoints.Load(problem, scheme);
        ranks.OnRoot(() =>
        {
            Claim(folder, options, create: true);
            if (checkpoint is null)
                folder.Clear(spec);
            folder.RemovePartials();
            folder.WriteCase(spec);
        });

        using var loop = new TimeLoop(problem, scheme, folder, options, ledger, stored);
        return loop.Run();
    }

    public static void CheckOptions(RunOptions options)
    {
        if (options.Resume && options.Overwrite)
            throw new BadInputException("--resume keeps a run and --overwrite replaces it. Give one of the two.");
    }

    /// <summary>A folder that exists is locked before it is read; a new one is made only once the input is known to be good.</summary>
    private static void Claim(RunFolder folder, RunOptions options, bool create)
    {
        if (folder.IsLocked || !(create || Path.Exists(folder.Root)))
            return;
        folder.Lock(options.Warn);
        if (folder.HoldsRun && !options.Overwrite && (create || !options.Resume))
            throw new BadInputException(
                $"{folder.Root} already holds a run. Add --resume to continue it, --overwrite to replace it, or choose another --out."
            );
    }

    /// <summary>Empty unless this very run is complete. Another complete run is refused, unless it can be extended.</summary>
    private static string SummaryIfComplete(CaseSpec spec, RunFolder folder, RunOptions options)
    {
        if (!File.Exists(folder.Final))
            return "";
        try
        {
            var final = StateReader.Open(folder.Final);
            var stored = Continuation.StoredCase(final);
            spec = spec.WithBasisOf(stored);
            if (Continuation.Difference(stored, spec) is { } key)
                return Checkpoints.In(folder).Any() ? "" : throw Continuation.Refusal(final, stored, spec, key);
            if (RunSummary.Read(folder)?.Result(folder.Root).Status != RunStatus.Completed)
                return "";
        }
        catch (BadInputException e) when (StateReader.IsDamage(e))
        {
            options.Warn($"{e.Message} It will be computed again.");
            return "";
        }

        options.Note($"the run in {folder.Root} is already complete");
        return File.ReadAllText(folder.Summary);
    }

    private static void Announce(Problem problem, RunOptions options)
    {
        var (spec, space) = (problem.Spec, problem.Space);
        options.Note(
            $"{spec.Name}: {spec.SchemeName()} on {Units.List(spec.Lattice.Size, "×")}, {problem.Engine.Name()} engine, "
                + $"{Units.Count(space.Ranks.Size, "rank")} × {Units.Count(space.Team.Count, "thread")}"
        );
        var mayBeStopped =
            options.Resume
            || options.MaxSteps is not null
            || spec.Output.CheckpointEvery is not null
            || WallClock.Limit(options.WallLimit) is not null;
        foreach (var warning in CaseWarnings.Of(spec, mayBeStopped))
            options.Warn(warning);
    }
}
