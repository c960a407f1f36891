using System.Runtime.ExceptionServices;

namespace IpfcHpc.Parallel;

/// <summary>
/// The threads of one rank. A pass lasts microseconds, so they wait by spinning before they sleep, and
/// each keeps its own part of the data, and so its cache, from pass to pass. Running allocates nothing.
/// </summary>
internal sealed class ThreadTeam : IDisposable
{
    private const int SpinsBeforeSleeping = 4000;
    private readonly SemaphoreSlim[] _starts;
    private Action<int>? _work;
    private ExceptionDispatchInfo? _failure;
    private int _running;

    public ThreadTeam(int threads)
    {
        _starts = [.. Enumerable.Range(1, threads - 1).Select(_ => new SemaphoreSlim(0))];
        for (var helper = 1; helper < threads; helper++)
        {
            var thread = helper;
            new Thread(() => Serve(thread)) { IsBackground = true, Name = $"ipfc worker {thread}" }.Start();
        }
    }

    public int Count => _starts.Length + 1;

    /// <summary>The items that one thread takes of <paramref name="first"/> … <paramref name="end"/> − 1.</summary>
    public (int First, int End) Share(int first, int end, int thread)
    {
        var parts = new Partition(end - first, Count);
        return (first + (int)parts.First(thread), first + (int)parts.First(thread + 1));
    }

    /// <summary>Calls <paramref name="work"/> once on each thread with its number; the caller is number 0.</summary>
    public void Run(Action<int> work)
    {
        (_work, _running) = (work, Count);
        foreach (var start in _starts)
            start.Release();
        Work(work, 0);
        for (var spins = 0L; Volatile.Read(ref _running) > 0; spins++)
            Pause(spins);
        if (_failure is not null)
            Interlocked.Exchange(ref _failure, null).Throw();
    }

    public void Dispose()
    {
        _work = null;
        foreach (var start in _starts)
            start.Release();
    }

    private static void Pause(long spins)
    {
        if (spins < 100)
            Thread.SpinWait(2);
        else
            Thread.Yield();
    }

    private void Serve(int thread)
    {
        var start = _starts[thread - 1];
        while (true)
        {
            for (var spins = 0; spins < SpinsBeforeSleeping && start.CurrentCount == 0; spins++)
                Pause(spins);
            start.Wait();
            if (_work is not { } work)
                return;
            Work(work, thread);
        }
    }

    private void Work(Action<int> work, int thread)
    {
        try
        {
            work(thread);
        }
        catch (Exception e)
        {
            _failure = ExceptionDispatchInfo.Capture(e);
        }

        Interlocked.Decrement(ref _running);
    }
}
