using IpfcHpc.Parallel;
using IpfcHpc.Parallel.Tasks;

namespace IpfcHpc.Tests.Parallel;

/// <summary>No clock decides these tests: a task waits for others, so a queue that is wrong hangs.</summary>
public class TaskQueueTests : InScratchFolder
{
    private const int Tasks = 40;

    private static Communicator Ranks => World.Join();

    [SkippableTheory]
    [InlineData("alone")]
    [InlineData("openmpi 2 OMPI_MCA_osc=ucx")]
    [InlineData("mpich 3")]
    [InlineData("hosts 2x2 openmpi 3")]
    [InlineData("hosts 2x1 mpich 2")]
    public void FreeRanksTakeTheTasksAndStopsAndFailuresReachAll(string how) =>
        Exec([.. Launch(how), .. Probe.Command(OnRanks)]).Expect(0);

    [Fact]
    public void AFaultInOneRanksTaskEndsThemAll() =>
        Assert.Contains(
            "a fault in the task",
            Exec([.. Launch("openmpi 2"), .. Probe.Command(FaultOnTheLastRank)]).Expect(1).Errors
        );

    [Theory]
    [InlineData(500, 1000, 2, 0)]
    [InlineData(50, 1000, 2, 1)]
    [InlineData(3, 1000, 2, 4)]
    [InlineData(0, 1000, 2, 7)]
    [InlineData(0, 20, 2, 2)]
    [InlineData(0, 7, 2, 0)]
    [InlineData(0, 1000, 512, 0)]
    public void OnlyBriefTasksAreHeldInAdvanceAndNeverTheLastOnes(int milliseconds, int left, int ranks, int held) =>
        Assert.Equal(held, TaskDealer.InAdvance(TimeSpan.FromMilliseconds(milliseconds), left, ranks));

    private static void OnRanks()
    {
        foreach (var count in new[] { 0, 1, Tasks })
            EveryResultArrivesOnce(count);
        foreach (var rank in new[] { 0, Ranks.Size - 1 }.Distinct())
        {
            if (Ranks.Size > 1)
                TheOthersGoOnDuringALongTask(rank);
            using var stop = new CancellationTokenSource();
            Assert.All(EndedBy(rank, stop.Cancel, stop.Token), Assert.Null);
            Assert.All(EndedBy(rank, () => { }), Assert.Null);
            var failure = Assert.Throws<BadInputException>(() =>
                EndedBy(rank, () => throw new BadInputException("no"))
            );
            Assert.Equal("no", failure.Message);
        }

        AStopAmongBriefTasksKeepsWhatWasDone();

        var full = Assert.Throws<MachineException>(() =>
            TaskQueue.Run(Ranks, Tasks, (_, _) => "", (_, _) => throw new IOException("the disk is full"))
        );
        Assert.StartsWith("the disk is full", full.Message);
        EveryResultArrivesOnce(Tasks);
    }

    private static void EveryResultArrivesOnce(int count)
    {
        // From empty to longer than any MPI sends without waiting for its receiver.
        static string ResultOf(int task) => new((char)('α' + task), task * task * 100);
        var done = 0;
        var reported = new List<int>();
        var results = TaskQueue.Run(
            Ranks,
            count,
            (task, _) =>
            {
                done++;
                return ResultOf(task);
            },
            (task, result) => reported.Add(result == ResultOf(task) ? task : -1),
            CancellationToken.None
        );
        Assert.Equal(Enumerable.Range(0, count).Select(ResultOf), results);
        Assert.Equal(count, Ranks.Sum(done));
        Assert.Equal(Enumerable.Range(0, Ranks.IsRoot ? count : 0), reported.Order());
    }

    /// <summary>The ranks then hold several tasks each, and must answer for all of them.</summary>
    private static void AStopAmongBriefTasksKeepsWhatWasDone()
    {
        const int GivesUp = 1000;
        var done = 0;
        var results = TaskQueue.Run(
            Ranks,
            2 * GivesUp,
            (task, _) =>
            {
                if (task >= GivesUp)
                    return null;
                done++;
                return $"{task}";
            }
        );
        Assert.Equal(Enumerable.Range(0, 2 * GivesUp).Select(task => task < GivesUp ? $"{task}" : null), results);
        Assert.Equal(GivesUp, Ranks.Sum(done));
    }

    /// <summary>The slow rank's first task lasts until the root has heard of all the others.</summary>
    private static void TheOthersGoOnDuringALongTask(int slow)
    {
        string begun = $"begun-{slow}",
            othersDone = $"others-done-{slow}";
        var heard = 0;
        var doers = TaskQueue.Run(
            Ranks,
            Tasks,
            (_, _) =>
            {
                if (Ranks.Rank == slow)
                    File.WriteAllText(begun, "");
                while (!File.Exists(Ranks.Rank == slow ? othersDone : begun))
                    Thread.Sleep(5);
                return $"{Ranks.Rank}";
            },
            (_, _) =>
            {
                heard++;
                if (heard == Tasks - 1)
                    File.WriteAllText(othersDone, "");
            }
        );
        Assert.Single(doers, $"{slow}");
        Assert.All(doers, Assert.NotNull);
    }

    /// <summary>One rank's task acts and gives up. All other tasks last until they are cancelled.</summary>
    private static string?[] EndedBy(int rank, Action act, CancellationToken stop = default) =>
        TaskQueue.Run(
            Ranks,
            Tasks,
            (_, cancelled) =>
            {
                if (Ranks.Rank == rank)
                    act();
                if (Ranks.Rank != rank || stop.CanBeCanceled)
                    cancelled.WaitHandle.WaitOne();
                return null;
            },
            stop: stop
        );

    private static void FaultOnTheLastRank() =>
        EndedBy(Ranks.Size - 1, () => throw new InvalidOperationException("a fault in the task"));
}
