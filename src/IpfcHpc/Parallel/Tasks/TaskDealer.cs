using System.Diagnostics;

namespace IpfcHpc.Parallel.Tasks;

/// <summary>The root's side of a <see cref="TaskQueue"/>.</summary>
internal sealed class TaskDealer(Communicator ranks, TaskWorker worker, int count, Action<int, string> record)
{
    private const int MillisecondsBetweenPolls = 1;

    /// <summary>While every rank holds a task in advance. Each poll interrupts the root's own task.</summary>
    private const int MillisecondsBetweenRarePolls = 4;
    private const int MostInAdvance = 7;

    /// <summary>The root shares its core with a task, so an answer may take this long.</summary>
    private static readonly TimeSpan SlowAnswer = TimeSpan.FromMilliseconds(10);

    /// <summary>After a longer task, the wait for an answer does not matter.</summary>
    private static readonly TimeSpan Brief = 10 * SlowAnswer;

    private readonly TaskMail _mail = new(ranks);

    /// <summary>For each rank, the tasks that it has yet to answer, and when it last wrote.</summary>
    private readonly int[] _held = new int[ranks.Size];
    private readonly long[] _lastHeard = new long[ranks.Size];
    private int _nextTask;

    /// <summary>The other ranks that are free, and for which there is no task.</summary>
    private int _idle;
    private bool _toldToStop;

    private int Others => ranks.Size - 1;

    private bool HasTask => _nextTask < count && !worker.IsStopping;

    private int MillisecondsToNextPoll =>
        _held.AsSpan(1).ContainsAnyInRange(0, 1) ? MillisecondsBetweenPolls : MillisecondsBetweenRarePolls;

    /// <summary>
    /// The tasks that a rank gets beside the one that it is to do: enough to last until an answer comes. They may turn
    /// out long, so they are at most a quarter of its share of those that are left.
    /// </summary>
    public static int InAdvance(TimeSpan lastTask, int tasksLeft, int rankCount)
    {
        if (lastTask >= Brief)
            return 0;
        var enough = (int)Math.Min(MostInAdvance, Math.Ceiling(SlowAnswer / lastTask));
        return Math.Min(enough, tasksLeft / (4 * rankCount));
    }

    public void Run()
    {
        if (HasTask)
            worker.Start(_nextTask++);
        while (worker.IsBusy || _idle < Others)
        {
            var letter = _mail.TryReceive();
            if (letter is not null)
                Answer(letter);
            TendWorker(letter is null ? MillisecondsToNextPoll : 0);
            if (worker.IsStopping && !_toldToStop)
            {
                TellOthers(LetterKind.Stop);
                _toldToStop = true;
            }
        }

        TellOthers(LetterKind.End);
        AwaitLastLetters();
    }

    private void Answer(Letter letter)
    {
        if (letter.Kind == LetterKind.Stop)
        {
            worker.Stop();
            return;
        }

        Deal(letter.Sender);
        Record(letter.Task, letter.Result);
    }

    private void Deal(int rank)
    {
        var lastTask = _held[rank] > 0 ? Stopwatch.GetElapsedTime(_lastHeard[rank]) : TimeSpan.MaxValue;
        var wanted = 1 + InAdvance(lastTask, count - _nextTask, ranks.Size);
        _lastHeard[rank] = Stopwatch.GetTimestamp();
        for (_held[rank] = Math.Max(0, _held[rank] - 1); _held[rank] < wanted && HasTask; _held[rank]++)
            _mail.Send(rank, LetterKind.Task, _nextTask++);
        if (_held[rank] == 0)
            _idle++;
    }

    private void TendWorker(int milliseconds)
    {
        var finished = worker.Await(milliseconds);
        if (finished is not { } done)
            return;
        if (HasTask)
            worker.Start(_nextTask++);
        Record(done.Task, done.Result);
    }

    private void Record(int task, string? result)
    {
        if (result is not null)
            worker.Attempt(() => record(task, result));
    }

    private void TellOthers(LetterKind kind)
    {
        for (var rank = 1; rank < ranks.Size; rank++)
            _mail.Send(rank, kind);
    }

    /// <summary>A request to stop may still be on its way, and must not be left for the next queue.</summary>
    private void AwaitLastLetters()
    {
        for (var ended = 0; ended < Others;)
        {
            var letter = _mail.TryReceive();
            if (letter is null)
                Thread.Yield();
            else if (letter.Kind == LetterKind.End)
                ended++;
        }
    }
}
