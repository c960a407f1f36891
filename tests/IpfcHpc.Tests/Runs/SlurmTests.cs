namespace IpfcHpc.Tests.Runs;

/// <summary>The shipped jobs, on a real one-node Slurm.</summary>
public class SlurmTests : InScratchFolder
{
    private const string Helpers = """
        await() { for _ in {1..600}; do eval "$1" && return; sleep 0.2; done; echo "never: $1"; squeue; cat slurm-*.out; exit 1; }
        submit() { sbatch --parsable --nodes=1 --ntasks=2 --ntasks-per-node=2 "${@:2}" "$JOBS/$1.sbatch"; }
        field() { scontrol show job "$1" | grep -o "$2=[^ ]*" | cut -d= -f2; }

        """;

    [SkippableFact]
    public void TheShippedJobIsSignalledRequeuedAndEndsOnTheBitsOfAnUnbrokenRun()
    {
        var text = Repository.Case(
            "five-scales",
            "time.nodes=uniform",
            "time.end=8",
            "time.steps=8000",
            "output.history_every=10",
            "output.snapshot_times=[1, 7]"
        );
        Write("my $(case).toml", IpfcHpc.Cases.CaseWriter.ToToml(text));
        var log = UnderSlurm(
            """
            export CASE='my $(case).toml' OUT='the run'
            ipfc run "$CASE" --out whole
            job=$(submit five-scales)
            restarts=0
            for target in "" --batch; do
              rows=$(cat "$OUT/history.csv" 2>/dev/null | wc -l || true)
              await '(($(cat "$OUT/history.csv" 2>/dev/null | wc -l) > rows + 3))'
              scancel --signal=USR1 $target "$job"
              restarts=$((restarts + 1))
              await '[[ $(field $job Restarts) == $restarts && $(field $job JobState) == PENDING ]]'
              # Skip Slurm's two-minute delay. It fails a job that starts in the second in which it was stopped.
              scontrol update jobid="$job" StartTime=now+2
            done
            await '[[ $(field $job JobState) == COMPLETED ]]'
            cat "slurm-$job.out"
            """
        );
        Assert.Equal(2, log.Split("resuming from").Length - 1);
        Assert.Equal(2, Summary("the run").GetProperty("ranks").GetInt32());
        AssertSameRun("whole", "the run");
    }

    [SkippableFact]
    public void AFailedJobIsNotRequeued()
    {
        Write("diverges.toml", IpfcHpc.Cases.CaseWriter.ToToml(Repository.Case("five-scales", "time.end=200")));
        Assert.Contains(
            "3:0 0",
            UnderSlurm(
                """
                job=$(CASE=diverges.toml MPI=pmi2 submit five-scales)
                await '[[ $(field $job JobState) == FAILED ]]'
                echo "$(field $job ExitCode) $(field $job Restarts)"
                """
            )
        );
    }

    [SkippableFact]
    public void SrunWorksWithBothMpisAndSlurmsLimitIsLearnt()
    {
        var log = UnderSlurm(
            """
            ipfc example skew > skew.toml
            ipfc example octagonal > octagonal.toml

            # Slurm's shortest limit is a minute, so let most of it pass first.
            { salloc --time=1 -n 2 bash -c 'sleep 54; srun --mpi=pmi2 ipfc run octagonal.toml --set time.end=1e5 --set time.steps=1e8 --out limited' ||
              echo "exit $?"; } &>limited.log &
            ipfc run skew.toml --out alone
            srun --mpi=pmix -n 3 ipfc run skew.toml --out pmix
            srun --mpi=pmi2 -n 3 ipfc run skew.toml --out pmi2
            srun --mpi=none -n 2 ipfc run skew.toml --out none 2>&1 || echo "exit $?"
            srun --mpi=pmi2 -n 1 --cpus-per-task=1 ipfc run octagonal.toml --set lattice.size=24 --out one-core
            wait
            cat limited.log
            """
        );
        AssertSameRun("alone", "pmix");
        AssertSameRun("alone", "pmi2");
        Assert.Matches("Add --mpi=pmix(?s:.*)exit 1(?s:.*)wall limit is near(?s:.*)exit 75", log);
        Assert.Equal(1, Summary("one-core").GetProperty("threads").GetInt32());
    }

    [SkippableFact]
    public void TheArrayAndScalingJobsRun()
    {
        UnderSlurm(
            """
            ipfc example five-scales > five-scales.toml
            ipfc example five-scales-fast > fast.toml
            CASE=fast.toml submit parameter-array --array=0,4
            export RANKS=1,2 SIZE=24 STEPS=30
            submit strong-scaling
            MPI=pmi2 submit weak-scaling
            await '[[ -z $(squeue --noheader) ]]'
            cat slurm-*.out
            """
        );
        Assert.Equal(-0.65690781879, Energy("runs/array/model.epsilon=-2"), 1e-8);
        Assert.True(Energy("runs/array/model.epsilon=0") > -0.3);
        Assert.StartsWith("2,2,1,24x24x24x24,", File.ReadAllLines(At("runs/strong/scaling.csv"))[2]);
        Assert.StartsWith("2,2,1,30x", File.ReadAllLines(At("runs/weak/scaling.csv"))[2]);
    }

    private string UnderSlurm(string script)
    {
        var outcome = Exec(
            "env",
            $"JOBS={Repository.At("jobs")}",
            Repository.At("scripts/with-slurm"),
            "bash",
            "-euo",
            "pipefail",
            "-c",
            Helpers + script
        );
        Skip.If(outcome.Code == 77 && Environment.GetEnvironmentVariable("CI") != "true", outcome.Errors);
        return outcome.Expect(0).Output;
    }
}
