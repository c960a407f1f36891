using System.Diagnostics;
using IpfcHpc.Analysis;
using IpfcHpc.Cases;
using IpfcHpc.Model;
using IpfcHpc.Parallel;
using IpfcHpc.Planning;
using IpfcHpc.Platform;
using IpfcHpc.Stepping;
using IpfcHpc.Storage;

namespace IpfcHpc.Runs;

/// <summary>
/// Advances a started scheme to its end, a stop or a blow-up, and writes the outputs as they fall due. Every
/// decision rests on reduced values, so all ranks take it together.
/// </summary>
internal sealed class TimeLoop : IDisposable
{
    private readonly Problem _problem;
    private readonly Scheme _scheme;
    private readonly RunFolder _folder;
    private readonly RunOptions _options;
    private readonly Checkpoints _checkpoints;
    private readonly Snapshots _snapshots;
    private readonly StopWatcher _watcher;
    private readonly BlowUp _blowUp;
    private readonly HistoryFile? _history;
    private readonly Stopwatch _stepping = new();
    private readonly double _earlierSeconds;
    private readonly long _firstStep;
    private (long Step, Energy Value) _energy = (-1, default);
    private long _lastRow,
        _lastCheckpoint;
    private string? _failure;

    /// <summary><paramref name="stored"/> is the case of the checkpoint that the scheme resumed from, if it did.</summary>
    public TimeLoop(
        Problem problem,
        Scheme scheme,
        RunFolder folder,
        RunOptions options,
        Ledger ledger,
        CaseSpec? stored
    )
    {
        (_problem, _scheme, _folder, _options) = (problem, scheme, folder, options);
        (_checkpoints, _snapshots) = (
            new Checkpoints(folder, Ranks, options),
            new Snapshots(problem, folder, scheme, resumed: stored is not null)
        );
        _watcher = new StopWatcher(
            problem,
            options,
            new MemoryPlan(problem.Spec, Ranks.Size, 1, false).CheckpointBytes
        );
        _blowUp = new BlowUp(problem.Spec, ledger.InitialEnergy);
        (_earlierSeconds, _firstStep, _lastCheckpoint) = (
            ledger.SteppingSeconds,
            scheme.Step,
            stored is null ? -1 : scheme.Step
        );
        if (stored is not null)
            problem.Flow.Evaluations = ledger.Evaluations;

        // The row that a stop added off the cadence would not be in an unbroken run.
        var lastKept = stored is null ? -1 : scheme.Step - (scheme.Step % stored.Output.HistoryEvery == 0 ? 0 : 1);
        _history = Ranks.Together(() =>
            Ranks.IsRoot ? new HistoryFile(folder.History, lastKept, withResidual: scheme.Residual is not null) : null
        );
        _lastRow = (long)Ranks.Max(_history?.LastStep ?? -1);
        scheme.KeepGoing = KeepGoing;
    }

    private Communicator Ranks => _problem.Ranks;

    private Ballot Ballot => _problem.Space.Ballot;

    private OutputSpec Output => _problem.Spec.Output;

    private Ledger Ledger =>
        new(_blowUp.InitialEnergy, _problem.Flow.Evaluations, _earlierSeconds + _stepping.Elapsed.TotalSeconds);

    public RunResult Run()
    {
        _problem.Space.Clock.Reset();
        if (_lastRow < 0)
            WriteRow();
        WriteUnfinishedSummary();
        _snapshots.WriteDue();

        while (!_scheme.Finished && _failure is null)
        {
            if (_scheme.AtRest && StopReason() is { } reason)
                return Stop(reason);
            if (_scheme.AtRest && CheckpointIsDue())
                WriteCheckpoint();
            if (_failure is null)
                Step();
        }

        WriteRow();
        return _failure is null ? Complete() : Fail();
    }

    public void Dispose() => _history?.Dispose();

    /// <summary>It allocates nothing, unless it writes a snapshot.</summary>
    private void Step()
    {
        var before = _scheme.Step;
        _watcher.Vote();
        _stepping.Start();
        _scheme.Advance();
        _stepping.Stop();
        _failure = _scheme.Failure ?? _blowUp.Check(_scheme.Bulk, _scheme.Step, _scheme.Time);
        if (_scheme.Step == before)
            return;

        if (_scheme.Step % Output.HistoryEvery == 0 || _scheme.Finished)
            WriteRow();
        if (_snapshots.Due && TrueEnergy() is var _ && _failure is null)
            _snapshots.WriteDue();
        _options.OnStep?.Invoke(
            new StepReport(_scheme.Step, _scheme.Time, _lastRow == _scheme.Step ? TrueEnergy().Total : null)
        );
        _options.OnProgress?.Invoke(_scheme.Progress, _scheme.Step);
    }

    private bool KeepGoing(double progress)
    {
        _watcher.Vote();
        _options.OnProgress?.Invoke(progress, _scheme.Step);
        return !Ballot.Stop;
    }

    private string? StopReason() =>
        Ballot.Stop ? _watcher.Reason
        : _scheme.Step - _firstStep + _scheme.StepsToNextRest > _options.MaxSteps
            ? $"--max-steps {_options.MaxSteps} allows no more"
        : null;

    private bool CheckpointIsDue()
    {
        var since = Math.Max(_lastCheckpoint, 0);
        return _scheme.Step > since
            && (Ballot.Checkpoint || _scheme.Step / Output.CheckpointEvery > since / Output.CheckpointEvery);
    }

    /// <summary>Computed once a step at most, and checked for a blow-up.</summary>
    private Energy TrueEnergy()
    {
        if (_energy.Step == _scheme.Step)
            return _energy.Value;

        // Asking for the state completes an update that the scheme may have left pending. That is stepping.
        _stepping.Start();
        _ = _scheme.State;
        _stepping.Stop();
        _energy = (_scheme.Step, _scheme.TrueEnergy());
        _failure ??= _blowUp.Check(_energy.Value.Total, _scheme.Step, _scheme.Time);
        return _energy.Value;
    }

    private void WriteRow()
    {
        var energy = TrueEnergy();
        using var phase = _problem.Space.Clock.Enter(Phase.Files);
        if (_lastRow < _scheme.Step)
            _history?.Append(
                new HistoryRow(
                    _scheme.Step,
                    _scheme.Time,
                    energy.Total,
                    energy.Interaction + _scheme.Excess,
                    _scheme.Residual
                )
            );
        _lastRow = _scheme.Step;
    }

    /// <summary>A state that has blown up never replaces a good one.</summary>
    private void WriteCheckpoint()
    {
        var (energy, started) = (TrueEnergy().Total, Stopwatch.GetTimestamp());
        if (_scheme.Step == _lastCheckpoint || _blowUp.Check(energy, _scheme.Step, _scheme.Time) is not null)
            return;
        Ranks.OnRoot(() => _history!.Sync());
        _checkpoints.Write(_problem, _scheme, energy, Ledger);
        WriteUnfinishedSummary();
        _watcher.CheckpointWritten(Stopwatch.GetElapsedTime(started).TotalSeconds);
        _lastCheckpoint = _scheme.Step;
    }

    /// <summary>What stands if the job is killed.</summary>
    private void WriteUnfinishedSummary() =>
        Summarise(
            RunStatus.Interrupted,
            "the run is under way, or was killed. --resume goes on from its last checkpoint."
        );

    private RunResult Stop(string reason)
    {
        WriteRow();
        WriteCheckpoint();
        if (_failure is not null)
            return Fail();
        if (_scheme.Step == _firstStep && _scheme.StepsToNextRest > 1)
            _options.Warn(
                $"no window of {_scheme.StepsToNextRest} steps was completed, so this job gained nothing. Allow more, or shorten time.window."
            );
        return Summarise(
            RunStatus.Interrupted,
            $"stopped at step {_scheme.Step} with a checkpoint, as {reason}. Add --resume to go on."
        );
    }

    private RunResult Fail()
    {
        // A solver that gave up still has a sound state, and may be given more iterations.
        if (_problem.Spec.Relax is not null)
            WriteCheckpoint();
        return Summarise(RunStatus.Diverged, _failure);
    }

    private RunResult Complete()
    {
        if (_problem.Spec.CanBeExtended() || CheckpointIsDue())
            WriteCheckpoint();
        Ranks.OnRoot(() => _history!.Sync());
        _snapshots.WriteFinal(TrueEnergy().Total);

        var findings = _problem.Examine(_scheme.State);
        var result = Summarise(RunStatus.Completed, null, findings);
        foreach (
            var warning in new[]
            {
                _blowUp.Doubt(result.Energy, result.ModifiedEnergy),
                findings.Advice(_problem.Spec.Initial.InIdentityBasis),
            }.OfType<string>()
        )
            _options.Warn(warning);
        return result;
    }

    private RunResult Summarise(RunStatus status, string? message, Findings? findings = null)
    {
        var energy = TrueEnergy();
        var result = new RunResult
        {
            Status = status,
            Folder = _folder.Root,
            Steps = _scheme.Step,
            Time = _scheme.Time,
            Energy = energy.Total,
            ModifiedEnergy = energy.Interaction + _scheme.Excess,
            Residual = _scheme.Residual,
            Structure = findings?.Structure.Name,
            Message = message,
        };
        RunSummary.Write(_folder, _problem, result, Ledger, findings);
        return result;
    }
}
