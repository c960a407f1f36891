using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;

namespace IpfcHpc.Parallel.Tasks;

/// <summary>The thread that does one rank's tasks. Only the first thread may call MPI, so it must stay free.</summary>
internal sealed class TaskWorker : IDisposable
{
    private readonly BlockingCollection<int> _tasks = [];
    private readonly Handover<(int Task, string? Result)> _finished = new();
    private readonly CancellationTokenSource _stop;
    private ExceptionDispatchInfo? _failure;
    private int _unfinished;

    public TaskWorker(Func<int, CancellationToken, string?> work, CancellationToken stop)
    {
        _stop = CancellationTokenSource.CreateLinkedTokenSource(stop);
        var token = _stop.Token;
        new Thread(() => Serve(work, token)) { IsBackground = true, Name = "ipfc tasks" }.Start();
    }

    public bool IsBusy => _unfinished > 0;

    /// <summary>Whether a stop was asked for, here or by another rank, or a task failed or gave up.</summary>
    public bool IsStopping => _stop.IsCancellationRequested;

    /// <summary>At once, or after the task that is running.</summary>
    public void Start(int task)
    {
        _unfinished++;
        _tasks.Add(task);
    }

    /// <summary>Sleeps until the running task ends, but no longer than given. Null if none has ended.</summary>
    public (int Task, string? Result)? Await(int milliseconds)
    {
        if (!_finished.TryTake(out var finished, milliseconds))
            return null;
        _unfinished--;
        if (finished.Result is null)
            Stop();
        return finished;
    }

    public void Stop() => _stop.Cancel();

    /// <summary>
    /// Keeps a failure for <see cref="ThrowIfFailed"/>, so that the other ranks can be stopped first.
    /// </summary>
    public void Attempt(Action action)
    {
        try
        {
            action();
        }
        catch (OperationCanceledException) when (IsStopping)
        {
            // This is how some work answers its token.
        }
        catch (Exception e)
        {
            _failure ??= ExceptionDispatchInfo.Capture(e);
            Stop();
        }
    }

    public void ThrowIfFailed() => _failure?.Throw();

    public void Dispose()
    {
        _tasks.CompleteAdding();
        _stop.Dispose();
    }

    private void Serve(Func<int, CancellationToken, string?> work, CancellationToken token)
    {
        foreach (var task in _tasks.GetConsumingEnumerable(CancellationToken.None))
        {
            string? result = null;
            Attempt(() => result = work(task, token));
            _finished.Add((task, result));
        }
    }
}
